import { remember, unique } from '../common/collections';
import { isWithin, joinPath, relativeTo, selfAndAncestors } from '../common/paths';
import { Flag } from '../history/change-log';
import type { Stay } from '../lineage/family';
import { guidsOfOneFile } from '../lineage/late-moves';
import type { Lineages } from '../lineage/lineages';
import type { Moment } from '../lineage/moment';
import { changesApart, pastOf } from '../record/tree-changes';
import { CONTENT, nodeOf, type LackedChange } from '../record/tree-record';
import type { TextVerdict } from '../results/verdicts';
import { textVersion, versionBefore } from '../texts/versions';
import { TextInspector, type TextSource } from './text-inspector';

/** A change of one file, and the text in which to look for it. */
interface Look {
  readonly change: Moment;
  readonly version: Moment;
}

/** The same file in a tree, under whatever name. */
export function sameFileIn({ history }: Lineages, file: Stay, { stay: tree, revision }: Moment): Stay | undefined {
  return guidsOfOneFile(history, file.guid)
    .flatMap(({ stays }) => stays)
    .find(({ path, first, through }) => first <= revision && revision <= through && isWithin(path, tree.path));
}

/** Finds the unmerged revisions that are in a branch all the same. They can only be where it was edited without a merge. */
export class AppliedByHand {
  private readonly looks = new Map<LackedChange, Look[]>();

  constructor(
    private readonly lineages: Lineages,
    from: Moment,
    private readonly to: Moment,
    changes: readonly LackedChange[],
  ) {
    const { history, log } = lineages;
    const edited = new Set<string | number>();
    for (const { top, revision, rows } of changesApart(
      history,
      to.stay,
      to.revision,
      pastOf(from.stay, from.revision),
    )) {
      const mayBeMerge =
        rows.some((row) => log.has(row, Flag.Properties) && !log.has(row, Flag.Added)) ||
        selfAndAncestors(top).some((path) => history.propertyRevisions(path, revision, revision).length > 0);
      // Old servers say of every change that it may be to properties.
      if (mayBeMerge && rows.some((row) => log.has(row, Flag.File | Flag.Directory))) continue;
      for (const row of rows) edited.add(relativeTo(log.pathOf(row), top)).add(nodeOf(history, row));
    }
    for (const change of edited.size === 0 ? [] : changes) {
      const rows = change.lacked.filter((row) => log.has(row, CONTENT));
      const isEdited = (row: number): boolean =>
        edited.has(relativeTo(log.pathOf(row), change.top)) || edited.has(nodeOf(history, row));
      const looks = rows.length > 0 && rows.every(isEdited) ? rows.map((row) => this.lookFor(change, row)) : [false];
      if (!looks.includes(false))
        this.looks.set(
          change,
          looks.filter((look) => typeof look === 'object'),
        );
    }
  }

  /** About how many texts have to be fetched. */
  cost(source: TextSource): number {
    const { history } = this.lineages;
    const judge = new TextInspector(history, source);
    const open = [...this.looks.values()].flat().filter(({ change, version }) => !judge.known(change, version));
    const texts = open.flatMap(({ change, version }) => [change, version, versionBefore(history, change) ?? version]);
    return unique(texts.map(({ stay, revision }) => `${revision}:${stay.path}`)).length;
  }

  /** A revision is left out if it cannot be there, and has null if a text could not be had. */
  async verdicts(source: TextSource): Promise<Map<LackedChange, TextVerdict | null>> {
    const judges = new Map<number, TextInspector>();
    const find = ({ change, version }: Look): ReturnType<TextInspector['findUnrecorded']> =>
      remember(
        judges,
        change.stay.guid.family.origin.change,
        () => new TextInspector(this.lineages.history, source),
      ).findUnrecorded(change, version);
    async function verdictOf(looks: readonly Look[]): Promise<TextVerdict | null> {
      const findings = await Promise.all(looks.map(find));
      if (findings.includes(undefined)) return null;
      if (findings.every((finding) => finding === 'present')) return 'present';
      return findings.every((finding) => finding === 'absent' || finding === 'gone') ? 'absent' : 'unclear';
    }
    return new Map(
      await Promise.all([...this.looks].map(async ([change, looks]) => [change, await verdictOf(looks)] as const)),
    );
  }

  /** True or false where the log alone tells whether that part of the change is there. */
  private lookFor({ top, revision }: LackedChange, row: number): Look | boolean {
    const { lineages, to } = this;
    const { history, log } = lineages;
    const path = log.pathOf(row);
    const atPath = lineages.stayAt(joinPath(to.stay.path, relativeTo(path, top)), to.revision);
    const stay = lineages.stayAt(path, revision);
    if (!stay) return !atPath;
    const file = log.has(row, Flag.Added) ? atPath : (sameFileIn(lineages, stay, to) ?? atPath);
    if (!file || history.isDirectory(file) !== history.isDirectory(stay)) return false;
    if (!history.textRevisions(stay, revision).includes(revision) || history.isDirectory(stay))
      return !stay.source || file.guid.family.origin.change === stay.guid.family.origin.change;
    return { change: { stay, revision }, version: textVersion(history, { stay: file, revision: to.revision }) };
  }
}
