import * as v from 'valibot';
import { LENIENCIES, MERGE_MODES } from '../../results/merging';

/** docs/contributing/formats.md has the rules for changing it. */
export const JOURNAL_VERSION = 1;

/** A path that cannot lead out of the working copy, whoever wrote the journal. */
const innerPath = v.pipe(
  v.string(),
  v.check((text) =>
    text.split(process.platform === 'win32' ? /[\\/]/ : '/').every((name) => !['', '.', '..', '.svn'].includes(name)),
  ),
);
export const path = v.union([v.literal(''), innerPath]);
export const paths = v.array(path);
export const place = v.object({ path: v.string(), revision: v.number() });

const numbers = v.array(v.number());
const spans = v.array(v.tuple([v.number(), v.number()]));
/** It names a backup. */
const digest = v.pipe(v.string(), v.regex(/^[\w-]+$/));

const contentSchema = v.object({
  digest,
  mode: v.optional(v.number()),
  /** The checked-out text that it is an edit of. */
  base: v.optional(digest),
});

/** Values are in Base64, and null is none. `was` is the one that was checked out. */
const propertySchema = v.object({ name: v.string(), was: v.nullable(v.string()), value: v.nullable(v.string()) });

/** One path that is not as it was checked out. */
const savedPathSchema = v.object({
  path,
  item: v.picklist(['normal', 'added', 'replaced', 'deleted', 'unversioned', 'external']),
  isDirectory: v.boolean(),
  copiedFrom: v.optional(place),
  /** Where it was checked out, if it was moved. */
  movedFrom: v.optional(innerPath),
  content: v.optional(contentSchema),
  properties: v.optional(v.array(propertySchema)),
  changelist: v.optional(v.string()),
  /** What its edits were made on. With it, edits that do not fit what is checked out become a conflict of `svn`'s. */
  origin: v.optional(place),
});

/** All that is not committed in a scope, parents first. Outside it, only what is added, moved or deleted, and the mergeinfo. */
export const snapshotSchema = v.object({ nodes: paths, trees: paths, saved: v.array(savedPathSchema) });

/** The folder that is merged into, from the working copy's root, and its path in the repository. */
const siteSchema = v.object({ top: path, rootUrl: v.string(), branch: v.string() });

export const requestEntries = {
  source: place,
  choice: v.object({
    spans: v.optional(spans),
    search: v.optional(v.union([v.string(), v.array(v.string())])),
    mode: v.picklist(MERGE_MODES),
    guessRenames: v.optional(v.boolean()),
    ignoring: v.optional(v.array(v.picklist(LENIENCIES))),
    since: v.optional(place),
  }),
  /** It goes on with the run before it, after that one's conflicts. */
  continues: v.boolean(),
};

export const conflictEntries = {
  kind: v.picklist(['text', 'tree', 'property']),
  path: v.string(),
  reason: v.string(),
  needs: numbers,
};

export const findingEntries = {
  /** The paths in which it met the user's own edits. */
  mixedWith: paths,
  /** That of its reasons, unless it is English. */
  language: v.optional(v.string()),
  revisions: numbers,
  remaining: numbers,
  remainingSpans: spans,
  message: v.string(),
  files: v.array(
    v.object({
      path: v.string(),
      from: v.string(),
      action: v.picklist(['modified', 'added', 'deleted', 'moved']),
      kind: v.picklist(['file', 'dir']),
      movedFrom: v.nullable(v.string()),
      reason: v.nullable(v.string()),
      isGuess: v.boolean(),
    }),
  ),
};

const sidesSchema = v.object({ base: digest, mine: digest, theirs: digest });

const runSchema = v.object({
  site: siteSchema,
  ...requestEntries,
  ...findingEntries,
  time: v.number(),
  /** The newest revision that it knew of. */
  head: v.number(),
  before: snapshotSchema,
  after: snapshotSchema,
  conflicts: v.array(v.object({ ...conflictEntries, sides: v.optional(sidesSchema) })),
  /** Those that were there before it. */
  earlierConflicts: paths,
  /** It merged nothing more, and only resolved a tree conflict. */
  isResolution: v.optional(v.boolean()),
  /** Set once a test is asked for: empty until it passes, and then the digest of what passed. */
  tested: v.optional(v.string()),
});

export const movesSchema = v.object({
  series: v.array(v.object({ from: innerPath, to: innerPath })),
  /** Sources and folders above them that were scheduled for deletion, the outermost first. */
  deleted: v.array(innerPath),
  /** Folders above a source that were not on the disk, the innermost first. */
  absent: v.array(innerPath),
  /** What was scheduled for addition at or below a destination, with its properties. */
  added: v.array(innerPath),
  properties: v.array(v.object({ path: innerPath, name: v.string(), value: v.string() })),
  /** The changelist of each file that has one, under its new name. */
  changelists: v.optional(v.array(v.object({ path: innerPath, name: v.string() })), []),
  /** How many steps are done. */
  done: v.number(),
  /** After a step has failed, the rest only put things back. */
  failure: v.optional(v.object({ step: v.number(), message: v.string() })),
});

/** What was checked out. */
const baseSchema = v.object({
  branch: v.string(),
  /** A backup of the revision of each path, as `svn info` lists them. */
  revisions: digest,
  /** The paths for which that is another's revision: copies and file externals. */
  borrowed: paths,
  /** Those of them where something was checked out. */
  covering: paths,
  switched: v.array(v.object({ path, branch: v.string() })),
});

/** The last update or switch. */
const updateSchema = v.object({
  base: baseSchema,
  before: snapshotSchema,
  unversioned: v.array(v.object({ path, item: v.string() })),
  earlierConflicts: paths,
  /** Absent if it was cut off. */
  done: v.optional(
    v.object({
      place,
      /** What it changed, and what it added or deleted. */
      touched: v.object({ nodes: paths, trees: paths }),
      followed: v.array(v.object({ from: path, to: path })),
      /** Of the work that it met. */
      after: snapshotSchema,
    }),
  ),
});

const unfinishedSchema = v.variant('kind', [
  v.object({
    /** The scope is to be put into this state: the one before a merge, or the one after an undo or a commit. */
    kind: v.literal('state'),
    of: v.picklist(['merge', 'undo', 'commit', 'update', 'shelf', 'revert', 'resolution']),
    site: siteSchema,
    state: snapshotSchema,
    /** The scope is first updated to it. */
    revision: v.optional(v.number()),
    /** The working copy first goes back to it. */
    base: v.optional(baseSchema),
    /** What a sparse working copy may lack of the scope. */
    fetch: v.optional(v.object({ revision: v.number(), paths })),
    /** When the work stopped. What was saved later is the user's. */
    stoppedAt: v.optional(v.number()),
  }),
  v.object({
    /** A revision with what was sent is looked for. If there is one, those paths are updated to it, and later edits stay. */
    kind: v.literal('commit'),
    site: siteSchema,
    paths,
    sent: snapshotSchema,
    /** The commit is later than this. */
    since: v.number(),
    /** It is of some lines of one file, and is made from a replica. */
    isOfLines: v.optional(v.boolean()),
    /** The merges that wait there are no part of it. */
    keepsRuns: v.optional(v.boolean()),
  }),
  v.object({ kind: v.literal('moves'), job: movesSchema }),
  /** Work of `svn` alone, such as an update, after which it only needs its clean-up. */
  v.object({ kind: v.literal('svn') }),
]);

export const journalSchema = v.object({
  unfinished: v.optional(unfinishedSchema),
  /** The merges that are not committed, oldest first. */
  runs: v.array(runSchema),
  /** The merges that were begun, and are to be run again. */
  begun: v.array(v.object({ site: siteSchema, ...requestEntries })),
  updated: v.optional(updateSchema),
  /** The last revert. */
  reverted: v.optional(v.object({ branch: v.string(), before: snapshotSchema, after: v.optional(snapshotSchema) })),
});

export type Content = v.InferOutput<typeof contentSchema>;
export type PropertyChange = v.InferOutput<typeof propertySchema>;
export type SavedPath = v.InferOutput<typeof savedPathSchema>;
export type Snapshot = v.InferOutput<typeof snapshotSchema>;
export type Site = v.InferOutput<typeof siteSchema>;
export type Base = v.InferOutput<typeof baseSchema>;
export type UpdateNote = v.InferOutput<typeof updateSchema>;
export type ConflictSides = v.InferOutput<typeof sidesSchema>;
/** One run of a merge. After conflicts, a merge goes on in another. */
export type Run = v.InferOutput<typeof runSchema>;
/** One series of moves that is being recorded. */
export type MoveJob = v.InferOutput<typeof movesSchema>;
export type Unfinished = v.InferOutput<typeof unfinishedSchema>;
export type Notes = v.InferOutput<typeof journalSchema>;
