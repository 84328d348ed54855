import * as v from 'valibot';
import type { Problem } from './common/errors';
import { t } from './common/language';
import type { Location } from './common/paths';
import type { Lineage } from './results/identity';
import type { LogRow, RevisionDetails, TicketLinks } from './results/log';
import type { MergeEdge, MergePlan, UnmergedChanges } from './results/merging';
import type { Comparison, ReleaseNotes } from './results/project';
import type { RenameGuesses } from './results/renames';
import type { IndexStatus, RepositoryKey, RevisionInfo } from './results/repository';
import type { ShareList } from './results/shares';
import type { TicketGrid } from './results/tickets';
import type { Containment, UnmergedRevisions } from './results/verdicts';

const MAX_EXPORT_CHARACTERS = 100_000_000;

const revision = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const path = v.pipe(v.string(), v.maxLength(10_000));
const place = v.object({ path, revision });
const revisions = v.array(revision);
const pair = v.strictTuple([place, place]);

export const TABLE_COLUMNS = ['branch', 'path', 'revisions', 'event'] as const;
export type TableColumn = (typeof TABLE_COLUMNS)[number];

/** What the user has chosen in the panel. The host keeps it for the workspace. */
export const choicesSchema = v.object({
  tags: v.optional(v.boolean(), true),
  deletedBranches: v.optional(v.boolean(), true),
  copies: v.optional(v.boolean(), true),
  merges: v.optional(v.boolean(), true),
  sortBy: v.optional(v.picklist(TABLE_COLUMNS), 'revisions'),
  descending: v.optional(v.boolean(), false),
  allBranches: v.optional(v.boolean(), false),
  showsTree: v.optional(v.boolean(), true),
  showsDetails: v.optional(v.boolean(), true),
  showsIdentities: v.optional(v.boolean(), false),
  showsFilters: v.optional(v.boolean(), false),
  showsLegend: v.optional(v.boolean(), false),
  tab: v.optional(v.picklist(['changes', 'paths']), 'changes'),
  follow: v.optional(v.boolean(), false),
  followsGuesses: v.optional(v.boolean(), false),
});
export type Choices = v.InferOutput<typeof choicesSchema>;

export const PROJECT_PAGES = ['History', 'Tickets', 'Unmerged', 'Compare'] as const;
export type ProjectPage = (typeof PROJECT_PAGES)[number];

export const COMPARE_TABS = ['Files', 'Commits', 'Release notes'] as const;

const search = v.optional(v.pipe(v.string(), v.maxLength(1000)));
/** A branch or tag. Without `since`, it is the last that had the path. */
const side = v.object({ path, since: v.optional(revision), peg: v.optional(revision) });
export type PairSide = v.InferOutput<typeof side>;
const sides = v.strictTuple([side, side]);

const selection = v.optional(v.object({ path, since: revision, revision }));

/** What Back and a reload bring back of one visit. Each page has a search and a selection of its own. */
export const memorySchema = v.object({
  search,
  selection,
  /** That of the project's other list: the log's while Unmerged is open, and the reverse. */
  selectionAside: selection,
  page: v.optional(v.picklist(PROJECT_PAGES)),
  unmerged: v.optional(v.object({ sides, search, ticked: v.optional(revisions) })),
  compare: v.optional(
    v.object({ sides, search, selected: v.optional(v.string()), tab: v.optional(v.picklist(COMPARE_TABS)) }),
  ),
  tickets: v.optional(v.object({ from: side, search, onlyWanting: v.optional(v.boolean()), branch: v.optional(path) })),
});
export type VisitMemory = v.InferOutput<typeof memorySchema>;

/** What the editor hands to a command of a row's context menu. */
export const rowMenuSchema = v.object({ webviewSection: v.picklist(['fileChange', 'commit']), place, revision });
export type RowMenu = v.InferOutput<typeof rowMenuSchema>;

/** The editor fetches both sides of every file before it shows any. */
export const MOST_OPENED_FILES = 100;

export const REMEDY_LABELS = {
  retry: t('Try Again'),
  signIn: t('Sign In'),
  trustCertificate: t('Trust Server…'),
  trustWorkspace: t('Manage Workspace Trust'),
  indexProject: t('Index Just This Project'),
  svnPath: t('Set the svn Path'),
  settings: t('Open Settings'),
  log: t('Show Debug Output'),
} as const;
export type Remedy = keyof typeof REMEDY_LABELS;

const requestSchema = v.variant('type', [
  v.object({ type: v.literal('ready') }),
  v.object({ type: v.literal('choose'), choices: choicesSchema }),
  v.object({ type: v.literal('remember'), visit: v.number(), memory: memorySchema }),
  v.object({ type: v.literal('navigate'), place }),
  v.object({ type: v.literal('travel'), step: v.picklist([-1, 1]) }),
  v.object({ type: v.literal('remedy'), remedy: v.picklist(Object.keys(REMEDY_LABELS) as Remedy[]) }),
  v.object({ type: v.literal('copy'), text: v.pipe(v.string(), v.maxLength(1_000_000)) }),
  v.object({
    type: v.literal('export'),
    format: v.picklist(['svg', 'png', 'csv', 'md']),
    data: v.pipe(v.string(), v.maxLength(MAX_EXPORT_CHARACTERS)),
  }),
  v.object({ type: v.literal('open'), place }),
  v.object({ type: v.literal('compare'), left: place, right: place }),
  v.object({ type: v.literal('comparePrevious'), place }),
  v.object({ type: v.literal('compareWorking'), place }),
  v.object({ type: v.literal('openCommit'), revision }),
  v.object({
    type: v.literal('openFiles'),
    files: v.pipe(
      v.array(v.object({ before: v.nullable(place), after: v.nullable(place), isProperties: v.optional(v.boolean()) })),
      v.maxLength(MOST_OPENED_FILES),
    ),
  }),
  v.object({ type: v.literal('restore'), place }),
  v.object({
    type: v.literal('merge'),
    command: v.picklist(['merge', 'block']),
    revisions,
    search,
    source: v.optional(place),
    /** Otherwise the source is taken as it is by then. */
    isPegged: v.optional(v.boolean()),
    target: v.optional(path),
    lacking: v.optional(v.array(path)),
  }),
  v.object({ type: v.literal('fixShare'), share: path, action: v.picklist(['repoint', 'pin']) }),
  v.object({ type: v.literal('details'), revision }),
  // Without a change, it is about the one that the user typed.
  v.object({ type: v.literal('contains'), change: v.optional(v.object({ place, revision })), fetch: v.boolean() }),
  v.object({ type: v.literal('merges') }),
  v.object({ type: v.literal('tickets'), revisions }),
  v.object({ type: v.literal('revisions'), revisions }),
  v.object({
    type: v.literal('search'),
    text: v.pipe(v.string(), v.maxLength(1000)),
    timeZone: search,
    pair: v.optional(pair),
  }),
  // With a ticket, it is about that one alone, and says why.
  v.object({ type: v.literal('ticketGrid'), from: place, ticket: search, checkTexts: v.boolean() }),
  v.object({ type: v.literal('unmergedRevisions'), pair, checkTexts: v.boolean() }),
  v.object({ type: v.literal('mergePlan'), pair, revisions }),
  v.object({ type: v.literal('mergedInWorkingCopy'), pair }),
  v.object({ type: v.literal('compareTrees'), pair, check: v.picklist(['nothing', 'if cheap', 'all']) }),
  v.object({ type: v.literal('releaseNotes'), pair, checkTexts: v.boolean() }),
  v.object({ type: v.literal('unmerged'), place, paths: v.strictTuple([path, path]) }),
  v.object({ type: v.literal('shares') }),
  v.object({ type: v.literal('guesses') }),
]);
export type Request = v.InferOutput<typeof requestSchema>;

/** The requests that are about the lineage on show, and leave the panel where it is. */
export type LineageRequest = Exclude<
  Request,
  {
    type:
      | 'ready'
      | 'choose'
      | 'remember'
      | 'navigate'
      | 'travel'
      | 'remedy'
      | 'copy'
      | 'contains'
      | 'openCommit'
      | 'merge'
      | 'search';
  }
>;

/** Every message from the webview is a request with a number, and gets one reply. */
export const envelopeSchema = v.object({ id: v.number(), request: requestSchema });
export type Envelope = v.InferOutput<typeof envelopeSchema>;

interface Answers {
  details: RevisionDetails;
  contains: Containment;
  merges: { edges: MergeEdge[]; warnings: string[] };
  tickets: TicketLinks;
  revisions: RevisionInfo[];
  /** With a `text:` term, `note` says what was searched. */
  search: { revisions: number[]; note?: string };
  unmergedRevisions: UnmergedRevisions;
  mergePlan: MergePlan;
  mergedInWorkingCopy: number[];
  compareTrees: Comparison;
  releaseNotes: ReleaseNotes;
  unmerged: UnmergedChanges[];
  shares: { lists: ShareList[]; warnings: string[] };
  guesses: RenameGuesses;
  ticketGrid: TicketGrid;
}
export const QUESTIONS: readonly Request['type'][] = [
  'details',
  'contains',
  'merges',
  'tickets',
  'revisions',
  'search',
  'unmergedRevisions',
  'mergePlan',
  'mergedInWorkingCopy',
  'compareTrees',
  'releaseNotes',
  'unmerged',
  'shares',
  'guesses',
  'ticketGrid',
] satisfies (keyof Answers)[];
export type AnswerTo<Type extends Request['type']> = Type extends keyof Answers ? Answers[Type] : void;

/** Why the answer may be out of date. */
export interface Staleness {
  readonly message: string;
  readonly remedies: readonly Remedy[];
}

export type View =
  | { readonly kind: 'waiting'; readonly message: string }
  | {
      /** A file's own log, straight from the server, while there is no index. */
      readonly kind: 'early';
      readonly repository: RepositoryKey;
      readonly rows: readonly LogRow[];
    }
  | { readonly kind: 'problem'; readonly message: string; readonly remedies: readonly Remedy[] }
  | {
      readonly kind: 'lineage';
      readonly lineage: Lineage;
      /** Its stays are then the branches and tags of a project. */
      readonly isProject: boolean;
      /** The stay that the user's working copy holds. */
      readonly workingStay: number | null;
      /** How often that working copy has changed. */
      readonly workingChanges: number;
      readonly notice: Staleness | null;
    }
  | {
      readonly kind: 'change';
      readonly repository: IndexStatus;
      /** The file or directory that the question is limited to. */
      readonly place: Location;
      readonly notice: Staleness | null;
    };

/** "change" is the graph, with the details of the target's last change open at any width. */
export type Focus = 'identity' | 'graph' | 'change';

export interface PanelState {
  /** Stays the same while one target is only refreshed, so that the webview can keep its selection. */
  readonly visit: number;
  readonly title: string;
  readonly view: View;
  readonly choices: Choices;
  readonly memory: VisitMemory;
  readonly canGoBack: boolean;
  readonly canGoForward: boolean;
  readonly focus: Focus | null;
}

export type HostMessage =
  | { readonly type: 'state'; readonly state: PanelState }
  | { readonly type: 'answer'; readonly id: number; readonly answer: unknown }
  | { readonly type: 'answer so far'; readonly id: number; readonly answer: unknown }
  | { readonly type: 'failure'; readonly id: number; readonly problem: Problem };
