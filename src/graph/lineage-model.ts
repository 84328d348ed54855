import { groupBy, remember } from '../common/collections';
import { dayOf } from '../common/dates';
import { t } from '../common/language';
import { relativeTo, type Location, type RepoPath } from '../common/paths';
import { foldText } from '../common/search-text';
import { shortNames } from '../common/short-names';
import { compareVersions } from '../common/versions';
import { pathLabel, series } from '../common/wording';
import { ACTION_WORDS, describeSimilarity } from '../words/files';
import type { Choices, TableColumn } from '../protocol';
import type { Lineage, LineageStay } from '../results/identity';
import type { RevisionInfo } from '../results/repository';

export type Filters = Pick<Choices, 'tags' | 'deletedBranches' | 'copies'> & { readonly text: string };

const ENDINGS: Record<NonNullable<LineageStay['ended']>, string> = {
  ...ACTION_WORDS,
  'branch deleted': t('branch deleted'),
  'out of sight': t('no longer readable or indexed'),
};

export const NO_FILTERS: Filters = { tags: true, deletedBranches: true, copies: true, text: '' };

/** A dot of the graph or a row of the table. */
export interface Selection {
  readonly stay: LineageStay;
  readonly revision: number;
}

/** A lineage with the look-ups that drawing it needs. */
export class LineageModel {
  readonly stays: readonly LineageStay[];
  readonly current: LineageStay;
  /** One more than `committedHead` for an uncommitted move or copy. */
  readonly head: number;
  readonly committedHead: number;
  /** The revisions that the engine found for the filter's text. */
  found?: ReadonlySet<number>;
  readonly shortName: (branch: RepoPath) => string;
  private readonly hasGuesses: boolean;
  private readonly revisions: Map<number, RevisionInfo>;
  private readonly softCopyIds: Set<string>;
  private readonly branchEnds = new Map<string, number>();
  private readonly staysByPath: Map<RepoPath, LineageStay[]>;
  private readonly momentsByStay = new Map<LineageStay, number[]>();
  private readonly days = new Map<number, string>();
  private readonly searchable = new Map<number, string>();

  constructor(
    readonly lineage: Lineage,
    readonly isProject = false,
  ) {
    this.stays = lineage.stays;
    this.hasGuesses = this.stays.some(({ guessedSimilarity }) => guessedSimilarity !== undefined);
    this.staysByPath = groupBy(this.stays, ({ path }) => path);
    this.shortName = shortNames(this.stays.map(({ branch }) => branch));
    this.current = this.stay(lineage.currentStay);
    this.committedHead = lineage.identity.repository.revision;
    this.head = lineage.identity.uncommittedRevision ?? this.committedHead;
    this.revisions = new Map(lineage.revisions.map((info) => [info.revision, info]));
    this.softCopyIds = new Set(lineage.copyIds.filter(({ kind }) => kind === 'soft').map(({ id }) => id));
    for (const { branch, ended, lastRevision } of this.stays) {
      if (ended === 'branch deleted') this.branchEnds.set(branch, lastRevision ?? 0);
    }
  }

  stay(id: number): LineageStay {
    const stay = this.stays[id];
    if (!stay) throw new Error(`The lineage has no stay ${id}`);
    return stay;
  }

  stayAt({ path, revision }: Location): LineageStay | undefined {
    return this.staysByPath.get(path)?.find((stay) => stay.firstRevision <= revision && revision <= this.through(stay));
  }

  sourceOf(stay: LineageStay): LineageStay | undefined {
    return stay.source ? this.stay(stay.source.stay) : undefined;
  }

  through(stay: LineageStay): number {
    return stay.lastRevision ?? this.head;
  }

  revision(number: number): RevisionInfo | undefined {
    return this.revisions.get(number);
  }

  /** Empty while the revision's date is not known. */
  dayOf(revision: number): string {
    const date = this.revisions.get(revision)?.date;
    return date ? remember(this.days, revision, () => dayOf(date)) : '';
  }

  learn(infos: readonly RevisionInfo[]): void {
    for (const info of infos) this.revisions.set(info.revision, info);
  }

  revisionName(number: number): string {
    return number === this.lineage.identity.uncommittedRevision ? t('uncommitted') : `r${number}`;
  }

  isSoftCopy(stay: LineageStay): boolean {
    return stay.changes.length > 0 && this.softCopyIds.has(stay.copyId);
  }

  /** What can be selected on a stay, oldest first: its arrival, its changes and its deletion. */
  moments(stay: LineageStay): readonly number[] {
    return remember(this.momentsByStay, stay, () => {
      const deletion = isDeleted(stay) ? [this.through(stay) + 1] : [];
      return [stay.firstRevision, ...stay.changes.filter((revision) => revision > stay.firstRevision), ...deletion];
    });
  }

  /** Stands for a whole stay: the file as it was last there. */
  latestOf(stay: LineageStay, upTo = Infinity): Selection {
    return { stay, revision: stay.changes.findLast((revision) => revision <= upTo) ?? stay.firstRevision };
  }

  /** Where the selected content is. A deletion stands for the revision before it. */
  placeOf({ stay, revision }: Selection): Location {
    return { path: stay.path, revision: Math.min(revision, this.through(stay)) };
  }

  /** Whether the search found a revision, or is the very name of its branch or file. "fix" does not mean all of "hotfix". */
  matches({ stay, revision }: Selection, foldedText: string): boolean {
    const path = `/${this.foldedPathOf(stay)}/`;
    if (foldedText === '' || path.includes(`/${foldedText.replace(/^\/|\/$/g, '')}/`)) return true;
    // The engine does not search across a guessed rename.
    if (this.found && (this.found.has(revision) || !this.hasGuesses)) return this.found.has(revision);
    const info = this.revisions.get(revision);
    return remember(this.searchable, revision, () =>
      foldText(`r${revision}\n${info?.author ?? ''}\n${info?.message ?? ''}`),
    ).includes(foldedText);
  }

  private foldedPathOf(stay: LineageStay): string {
    return remember(this.searchable, -1 - stay.id, () => foldText(stay.path));
  }

  /** The file's own line, newest first: on through its later renames on this branch, then back through its copies. */
  ownLine(): { stay: LineageStay; through: number }[] {
    let last = this.current;
    for (const stay of this.stays) if (this.sourceOf(stay) === last && continuesSource(stay, last)) last = stay;
    const line = [{ stay: last, through: Infinity }];
    for (let stay = last; stay.source;) {
      const source = this.stay(stay.source.stay);
      // A revival's source was deleted in between, which belongs to the story.
      const isWhole = stay.began === 'revived' && stay.source.revision >= (source.changes.at(-1) ?? 0);
      line.push({ stay: source, through: isWhole ? stay.firstRevision : stay.source.revision });
      stay = source;
    }
    return line;
  }

  /** What happened to the file at a mark. */
  eventAt({ stay, revision }: Selection): string {
    if (revision === stay.firstRevision) return this.beginning(stay);
    return revision > this.through(stay) ? (stay.ended ? ENDINGS[stay.ended] : '') : ACTION_WORDS.changed;
  }

  /** Whether its branch has since been deleted, or moved as a whole. */
  isOnEndedBranch(stay: LineageStay): boolean {
    return stay.ended === 'moved' || this.isOnDeletedBranch(stay);
  }

  private isOnDeletedBranch(stay: LineageStay): boolean {
    return stay.firstRevision <= (this.branchEnds.get(stay.branch) ?? -1);
  }

  passes(stay: LineageStay, filters: Filters): boolean {
    if (!filters.tags && stay.branchKind === 'tag') return false;
    if (!filters.copies && stay.relation === 'copy') return false;
    if (!filters.deletedBranches && this.isOnDeletedBranch(stay)) return false;
    if (filters.text === '') return true;
    const text = searchText(filters);
    return (
      this.foldedPathOf(stay).includes(text) ||
      this.moments(stay).some((revision) => this.matches({ stay, revision }, text))
    );
  }

  /** "renamed from a.c". */
  beginning(stay: LineageStay, peg = '', label = this.shortName): string {
    const source = this.sourceOf(stay);
    const origin = label(source?.branch ?? '') || pathLabel(source?.path ?? '');
    const began: Record<LineageStay['began'], () => string> = {
      created: () =>
        source && stay.guessedSimilarity !== undefined
          ? t('probably renamed from {source} ({alike})', {
              source: pathInBranch(source),
              alike: describeSimilarity(stay.guessedSimilarity),
            })
          : t('created'),
      copied: () => t('copied from {source}', { source: pathLabel(source?.path ?? '') }),
      renamed: () =>
        source && pathInBranch(source) !== pathInBranch(stay)
          ? t('renamed from {source}', { source: pathLabel(pathInBranch(source)) })
          : t('renamed by a merge'),
      moved: () => t('moved from {origin}', { origin }),
      replaced: () => t('replaced from r{revision}', { revision: stay.source?.revision ?? '' }),
      revived: () => t('restored from r{revision}', { revision: stay.source?.revision ?? '' }),
      branched: () => t('branched from {origin}', { origin: origin + peg }),
      tagged: () => t('tagged from {origin}', { origin: origin + peg }),
    };
    return began[stay.began]();
  }

  /** "renamed from a.c, deleted in r9". */
  happenings(stay: LineageStay, namesCut = false, label = this.shortName): string {
    const cut = namesCut && (stay.began === 'branched' || stay.began === 'tagged') ? `@${stay.source?.revision}` : '';
    const ending =
      stay.ended === 'branch deleted' && stay.branchKind === 'tag'
        ? t('tag deleted')
        : stay.ended && ENDINGS[stay.ended];
    return series([
      this.beginning(stay, cut, label),
      ending && t('{ending} in {revision}', { ending, revision: this.revisionName(this.through(stay) + 1) }),
    ]);
  }

  span(stay: LineageStay): string {
    const first = this.revisionName(stay.firstRevision);
    if (stay.lastRevision === stay.firstRevision || stay.firstRevision === this.lineage.identity.uncommittedRevision)
      return first;
    return `${first}–${stay.lastRevision === null ? t('now') : `r${stay.lastRevision}`}`;
  }

  /** The rows of the path table. */
  tableRows(choices: Filters & Pick<Choices, 'sortBy' | 'descending'>): LineageStay[] {
    const compare = (left: string, right: string): number => compareVersions(left.toLowerCase(), right.toLowerCase());
    const orders: Record<TableColumn, (a: LineageStay, b: LineageStay) => number> = {
      branch: (a, b) => compare(a.branch, b.branch),
      // A project's table has the last change in that column.
      path: (a, b) =>
        this.isProject
          ? this.latestOf(a).revision - this.latestOf(b).revision
          : compare(pathInBranch(a), pathInBranch(b)),
      revisions: () => 0,
      event: (a, b) => compare(a.began, b.began),
    };
    const rows = this.stays.filter((stay) => stay.relation === 'same' && this.passes(stay, choices));
    rows.sort((a, b) => orders[choices.sortBy](a, b) || a.id - b.id);
    return choices.descending ? rows.reverse() : rows;
  }
}

export function searchText({ text }: Pick<Filters, 'text'>): string {
  return foldText(text.trim()).replaceAll('\\', '/');
}

export function pathInBranch(stay: LineageStay): string {
  return relativeTo(stay.path, stay.branch);
}

export function isDeleted({ ended }: LineageStay): boolean {
  return ended === 'deleted' || ended === 'branch deleted';
}

/** Whether a stay is the same line under another name, or after a gap. */
export function continuesSource(stay: LineageStay, source: LineageStay): boolean {
  if (stay.guessedSimilarity !== undefined) return true;
  return (
    stay.relation === source.relation &&
    (stay.began === 'moved' || (stay.branch === source.branch && stay.began !== 'copied'))
  );
}

export function isSameSelection(one: Selection | undefined, other: Selection | undefined): boolean {
  return one?.stay === other?.stay && one?.revision === other?.revision;
}

export function isTagging({ branchKind, began }: LineageStay): boolean {
  return branchKind === 'tag' && (began === 'tagged' || began === 'branched' || began === 'moved');
}
