import * as vscode from 'vscode';
import { letterOf } from '../../words/changes';
import { uriOf } from '../indexing/discovery';
import type { Provider } from './provider';

const COLOURS: Partial<Record<string, string>> = {
  C: 'conflicting',
  M: 'modified',
  A: 'added',
  D: 'deleted',
  '!': 'deleted',
  R: 'renamed',
  '?': 'untracked',
  '~': 'conflicting',
};
const colour = (name: string): vscode.ThemeColor => new vscode.ThemeColor(`svnLineage.${name}Foreground`);
const IGNORED = { color: colour('ignored') };

/** The letters and colours of changed files, in the explorer, the tabs and Source Control. It answers from memory. */
export class Badges implements vscode.FileDecorationProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri[] | undefined>();
  readonly onDidChangeFileDecorations = this.changed.event;
  private readonly registration = vscode.window.registerFileDecorationProvider(this);
  private shown = new Map<string, vscode.FileDecoration>();
  private ignored = new Set<string>();

  show(providers: readonly Provider[]): void {
    const [earlier, rows] = [this.shown, providers.flatMap((provider) => provider.rows)];
    this.shown = new Map(
      rows.map(({ resourceUri, change, decorations: { tooltip }, move }) => {
        const badge = move ? 'R' : letterOf(change);
        const name = COLOURS[badge];
        return [
          resourceUri.toString(),
          {
            badge: badge || undefined,
            tooltip,
            color: name === undefined ? undefined : colour(name),
            propagate: name !== undefined,
          },
        ];
      }),
    );
    const ignored = providers.flatMap(
      ({ copy }) => copy.status?.ignored.map((path) => uriOf(copy.fileAt(path)).toString()) ?? [],
    );
    if (ignored.length !== this.ignored.size || ignored.some((one) => !this.ignored.has(one)))
      this.changed.fire(undefined);
    this.ignored = new Set(ignored);
    // A folder gets its dot only from the files that the editor is told of.
    const differing = [...earlier.keys(), ...this.shown.keys()].filter(
      (one) => earlier.get(one)?.tooltip !== this.shown.get(one)?.tooltip,
    );
    if (differing.length > 0) this.changed.fire(differing.map((one) => vscode.Uri.parse(one)));
  }

  provideFileDecoration(uri: vscode.Uri): vscode.FileDecoration | undefined {
    const own = uri.toString();
    for (let above = own; this.ignored.size > 0 && above.includes('/'); above = above.slice(0, above.lastIndexOf('/')))
      if (this.ignored.has(above)) return IGNORED;
    return this.shown.get(own);
  }

  dispose(): void {
    this.registration.dispose();
    this.changed.dispose();
  }
}
