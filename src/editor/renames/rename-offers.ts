import * as vscode from 'vscode';
import { messageOf } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import type { LocalRename } from '../../results/renames';
import { SECTION } from '../configuration';
import { rootOf } from '../indexing/discovery';
import { inform, plainText } from '../messages';
import type { Services } from '../services';
import { scmRemovesMissingFiles } from '../svn-scm';
import { describeMove, record, warnOfMoves } from './commands';

const SETTING = 'recordRenames';
/** A refactoring renames its files one after another, and another extension may record them meanwhile. */
const SETTLE_MS = 800;
/** The editor then hides a notification without answering it. */
const IN_SIGHT_MS = 15_000;
const ANSWERS: readonly (vscode.MessageItem & { mode?: 'always' | 'never' })[] = [
  { title: t('Record Move') },
  { title: t('Always'), mode: 'always' },
  { title: t('Never'), mode: 'never' },
];

/** Offers to tell `svn` of the renames that are made in the editor. */
export class RenameOffers implements vscode.Disposable {
  /** Not yet recorded or declined, in the order in which they were made. */
  private renames: LocalRename[] = [];
  private readonly finishedRoots = new Set<LocalPath>();
  /** The latest offer, while it is unanswered, and how many of the renames it was made for. */
  private open?: { readonly madeAt: number; readonly count: number };
  private settling?: NodeJS.Timeout;
  private working = Promise.resolve();
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly services: Services) {
    this.subscriptions = [
      vscode.workspace.onDidRenameFiles(({ files }) => this.note(files)),
      services.indexer.onDidChangeStatus(() => this.finishInterrupted()),
    ];
  }

  dispose(): void {
    clearTimeout(this.settling);
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private note(files: vscode.FileRenameEvent['files']): void {
    const renames = files
      .filter(({ oldUri, newUri }) => oldUri.scheme === 'file' && newUri.scheme === 'file')
      .map(({ oldUri, newUri }) => ({ from: oldUri.fsPath, to: newUri.fsPath }))
      .filter(({ from, to }) => (rootOf(from) ?? rootOf(to)) !== undefined);
    if (renames.length === 0 || !vscode.workspace.isTrusted) return;
    this.renames.push(...renames);
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.inTurn(() => this.consider()), SETTLE_MS);
    this.inTurn(() => this.forestallScm());
  }

  private inTurn(work: () => Promise<void>): void {
    this.working = this.working.then(work).catch((error: unknown) => void this.services.indexer.report(error));
  }

  /** svn-scm asks whether to remove a file that has vanished, which would contradict our offer. A recorded move leaves it nothing to ask. */
  private async forestallScm(): Promise<void> {
    if (vscode.workspace.getConfiguration(SECTION).get(SETTING) !== 'never' && scmRemovesMissingFiles())
      await this.settle('moves');
  }

  private async consider(): Promise<void> {
    const mode = vscode.workspace.getConfiguration(SECTION).get(SETTING);
    if (mode === 'never') return void (this.renames = []);
    if (mode === 'always') return this.settle('moves');
    const { renames, open } = this;
    const count = renames.length;
    const { moves, followUps } = await this.services.engine.checkRenames({ renames });
    if (count === 0 || count !== renames.length) return;
    const [first] = moves;
    if (!first && open && open.count < count) {
      // Those of the unanswered offer may have been committed since, and then hide the later ones.
      [this.renames, this.open] = [renames.slice(open.count), undefined];
      return this.consider();
    }
    if (!first || moves.length === followUps?.length) return this.settle('moves');
    // An offer that is still in sight covers these too.
    if (open && Date.now() - open.madeAt < IN_SIGHT_MS) return;
    void this.offer(
      moves.length === 1
        ? describeMove(first)
        : t('{count, plural, one {# rename} other {# renames}}', { count: moves.length }),
    );
  }

  private async offer(subject: string): Promise<void> {
    const own = (this.open = { madeAt: Date.now(), count: this.renames.length });
    const answer = await vscode.window.showInformationMessage(
      plainText(
        t(
          'Record {subject} in Subversion? Otherwise, after you commit, the log of the new name will not show the earlier history.',
          {
            subject,
          },
        ),
      ),
      ...ANSWERS,
    );
    if (answer === undefined && this.open !== own) return;
    this.inTurn(async () => {
      const mode = answer?.mode;
      await this.settle(answer === undefined || mode === 'never' ? 'followUps' : 'moves');
      if (mode)
        await vscode.workspace.getConfiguration(SECTION).update(SETTING, mode, vscode.ConfigurationTarget.Global);
    });
  }

  private async settle(wanted: 'moves' | 'followUps'): Promise<void> {
    this.open = undefined;
    const { warnings, [wanted]: moves = [] } = await this.services.engine.checkRenames({
      renames: this.renames.splice(0),
    });
    if (wanted === 'moves') warnOfMoves(this.services, warnings);
    const recorded = moves.length > 0 ? await record(this.services, moves) : [];
    if (recorded.length > 0)
      vscode.window.setStatusBarMessage(
        t('Recorded {count, plural, one {# move} other {# moves}} in Subversion', { count: recorded.length }),
        8000,
      );
  }

  /** Until then, a file may be under its old name. */
  private finishInterrupted(): void {
    for (const { root } of vscode.workspace.isTrusted ? this.services.indexer.all : []) {
      if (this.finishedRoots.has(root)) continue;
      this.finishedRoots.add(root);
      this.services.engine.finishMoves({ path: root }).then(
        ({ moves, warnings }) => {
          warnOfMoves(this.services, warnings);
          if (moves.length > 0)
            inform(t('Finished an interrupted move: {moves}.', { moves: moves.map(describeMove).join(', ') }));
        },
        (error: unknown) => this.services.log.warn(messageOf(error)),
      );
    }
  }
}
