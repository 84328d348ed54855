import type { Limits } from '../index/fetch';
import type { TextSearch } from '../results/log';
import type { SyncProgress, SyncResult } from '../results/repository';
import type { Containment } from '../results/verdicts';
import type { Settings } from '../settings/settings';
import type { ServerAccess } from '../svn/access';
import type { Svn } from '../svn/client';

export interface Configuration {
  readonly settings: Settings;
  readonly offline: boolean;
  /** It outlasts one command, as in the editor, and so has to look for new commits by itself. */
  readonly isLongLived?: boolean;
  /** Without trust nothing is written to a working copy or a repository, and no tunnel is run. */
  readonly trusted: boolean;
  /** The only hosts that a `file://host/share` repository may be on. Absent for any. */
  readonly uncHosts?: readonly string[];
  /** For the first server that is asked, which on the command line is the target's. */
  readonly access?: ServerAccess;
}

export interface EngineEvents {
  readonly onLog?: (line: string) => void;
  /** Something fetched in the background has changed an earlier answer. */
  readonly onChange?: () => void;
  /** The engine has found new commits, or that the server is gone or back. */
  readonly onHead?: (result: SyncResult) => void;
  /** Wraps each run of `svn`, which a caller that is about to exit has to stop. */
  readonly supervise?: <Result>(run: () => Promise<Result>) => Promise<Result>;
}

export interface Environment {
  readonly configuration: Configuration;
  readonly svn: Svn;
  readonly limits: Limits;
}

export interface CallContext {
  readonly signal?: AbortSignal;
  /** Sees a cancellation from another thread, which `signal` cannot while the engine is working. */
  readonly isCancelled?: () => boolean;
  readonly onProgress?: (progress: SyncProgress) => void;
  readonly onWarning?: (message: string) => void;
  /** Worth a line in a terminal or a log, but no interruption. */
  readonly onNote?: (message: string) => void;
  /** What a search of the text has found so far. */
  readonly onFound?: (search: TextSearch) => void;
  /** Who has a change by the record alone. It comes only if texts are about to be fetched. */
  readonly onRecordAnswer?: (containment: Containment) => void;
}
