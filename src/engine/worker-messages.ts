import type { Problem } from '../common/errors';
import type { Language } from '../common/language';
import type { TextSearch } from '../results/log';
import type { SyncProgress, SyncResult } from '../results/repository';
import type { Containment } from '../results/verdicts';
import type { Configuration } from '../targets/environment';
import type { Engine } from './api';

export type ToWorker =
  | {
      readonly type: 'call';
      readonly id: number;
      readonly operation: keyof Engine;
      readonly request: unknown;
      /** In shared memory. It turns 1 at a cancellation, before the message about that can be read. */
      readonly cancelled?: Int32Array;
    }
  | { readonly type: 'cancel'; readonly id: number };

export type FromWorker =
  | { readonly type: 'result'; readonly id: number; readonly result: unknown }
  | { readonly type: 'failure'; readonly id: number; readonly problem: Problem }
  | { readonly type: 'progress'; readonly id: number; readonly progress: SyncProgress }
  | { readonly type: 'warning' | 'note'; readonly id: number; readonly message: string }
  | { readonly type: 'record answer'; readonly id: number; readonly containment: Containment }
  | { readonly type: 'found'; readonly id: number; readonly search: TextSearch }
  | { readonly type: 'log'; readonly line: string }
  | { readonly type: 'head'; readonly result: SyncResult }
  | { readonly type: 'change' };

export interface WorkerStart {
  readonly configuration: Configuration;
  readonly language: Language | undefined;
}
