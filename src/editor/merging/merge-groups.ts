import { ascending, groupBy, remember, unique } from '../../common/collections';
import { problemOf } from '../../common/errors';
import { segmentsOf } from '../../common/paths';
import type { MergeColumn, MergeGroup } from '../../merge-protocol';
import type { MergeOutcome } from '../../results/merging';
import type { RevisionInfo } from '../../results/repository';
import { localTarget } from '../../targets/target';
import type { Services } from '../services';
import type { Board } from './board';

const MOST_CHANGES = 200;

function rootUrlOf({ url, target }: MergeOutcome): string {
  const parts = url.split('/');
  return parts.slice(0, parts.length - segmentsOf(target).length).join('/');
}

function keyOf({ stage, outcome }: MergeColumn): string {
  return JSON.stringify(
    stage === 'foreseen' || stage === 'conflicts only' ? [stage] : [rootUrlOf(outcome), outcome.mode, outcome.source],
  );
}

const waitsElsewhere = ({ repository, columns }: MergeGroup): number =>
  Number(repository !== undefined && columns[0]?.stage !== 'foreseen');

/** Puts the columns that have one source under one heading, with their changes. Those of other repositories come last. */
export class MergeGroups {
  private readonly changes = new Map<string, readonly RevisionInfo[]>();

  constructor(
    private readonly services: Services,
    private readonly board: Board,
  ) {}

  get all(): MergeGroup[] {
    return [...groupBy(this.board.columns, keyOf)]
      .map(([key, columns]) => this.groupOf(key, columns))
      .sort((a, b) => waitsElsewhere(a) - waitsElsewhere(b));
  }

  private groupOf(key: string, columns: MergeColumn[]): MergeGroup {
    const isOwn = (url: string): boolean =>
      this.services.indexer.inWorkspace.some(({ result }) => result?.rootUrl === url);
    const numbers = unique(
      columns.flatMap(({ outcome }) => [...outcome.revisions, ...outcome.remaining].map(Math.abs)),
    ).sort(ascending);
    const { mode = 'merge', source = '' } = columns[0]?.outcome ?? {};
    const repository = columns.map(({ outcome }) => rootUrlOf(outcome)).find((url) => url !== '' && !isOwn(url));
    const changes = this.changesOf(columns, numbers.slice(0, MOST_CHANGES));
    return { key, mode, source, repository, columns, changes, changeCount: numbers.length };
  }

  /** Their numbers at first, and their authors and messages once the index has given them. */
  private changesOf(columns: readonly MergeColumn[], revisions: readonly number[]): readonly RevisionInfo[] {
    const folder = columns.find(({ stage }) => stage === 'waiting')?.outcome.workingCopy;
    const target =
      columns[0]?.stage === 'foreseen' ? this.board.previews.all[0]?.request.source : folder && localTarget(folder);
    const key = JSON.stringify([columns[0] && rootUrlOf(columns[0].outcome), revisions]);
    return remember(this.changes, key, () => {
      if (target && revisions.length > 0)
        this.services.engine.revisions({ target, revisions }).then(
          (infos) => {
            this.changes.set(
              key,
              infos.toSorted((a, b) => a.revision - b.revision),
            );
            this.board.announce();
          },
          (error: unknown) => this.services.log.warn(problemOf(error).message),
        );
      return revisions.map((revision) => ({ revision, author: null, date: null, message: null }));
    });
  }
}
