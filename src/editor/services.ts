import type * as vscode from 'vscode';
import type { Engine } from '../engine/api';
import type { Indexer } from './indexing/indexer';
import type { OldContent } from './old-content/file-system';
import type { Access } from './sign-in/access';

/** The parts of the extension that its commands and its panel work with. */
export interface Services {
  readonly context: vscode.ExtensionContext;
  readonly engine: Engine;
  readonly access: Access;
  readonly indexer: Indexer;
  readonly oldContent: OldContent;
  readonly log: vscode.LogOutputChannel;
}
