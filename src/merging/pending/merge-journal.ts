import { createHash } from 'node:crypto';
import { dirname, join } from 'node:path';
import * as v from 'valibot';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import { removeWhole, statOf } from '../../system/disk';
import { Journal } from '../../system/journal';
import { namesIn } from '../../system/private-files';
import { type LocalState, pathSchema, savedPathSchema } from './local-state';

const OLD_MS = 600_000;

const numbers = v.array(v.number());
const paths = v.array(pathSchema);
const spans = v.array(v.tuple([v.number(), v.number()]));

const entrySchema = v.object({
  /** It was not seen to its end. */
  isRunning: v.boolean(),
  /** It went on with the entry before it, after that one's conflicts. */
  continues: v.boolean(),
  source: v.object({ path: v.string(), revision: v.number() }),
  choice: v.object({
    spans: v.optional(spans),
    search: v.optional(v.string()),
    mode: v.picklist(['merge', 'back out', 'block']),
    guessRenames: v.optional(v.boolean()),
  }),
  nodes: paths,
  trees: paths,
  saved: v.array(savedPathSchema),
  /** The uncommitted mergeinfo outside the scope, before it. */
  records: v.optional(v.array(v.tuple([pathSchema, v.nullable(v.string())])), []),
  /** Where it changed mergeinfo beside the user's own work. `null` until that is known. */
  strays: v.optional(v.nullable(paths), []),
  /** The fingerprints of the scope, as the merge left it. */
  after: v.array(v.tuple([pathSchema, v.string()])),
  /** The paths that it changed. */
  changed: paths,
  /** Those of them that hold the user's earlier edits too. */
  mixedWith: paths,
  /** What the user edited between the entry that this continues and this one. */
  editedBefore: paths,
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
  conflicts: v.array(
    v.object({ kind: v.picklist(['text', 'tree', 'property']), path: v.string(), reason: v.string(), needs: numbers }),
  ),
});

const schema = v.object({
  pid: v.number(),
  /** The folder that was merged into, from the working copy's root. */
  top: pathSchema,
  rootUrl: v.string(),
  target: v.string(),
  entries: v.array(entrySchema),
});

/** One run of a merge that is not committed. */
export type Entry = v.InferOutput<typeof entrySchema>;
export type MergeNotes = Omit<v.InferOutput<typeof schema>, 'pid'>;

export function stateOf({ nodes, trees, saved }: Entry): LocalState {
  return { scope: { nodes: new Set(nodes), trees: new Set(trees) }, saved };
}

function homeIn(root: LocalPath): LocalPath {
  return join(root, '.svn', 'svn-lineage-merges');
}

/** The uncommitted merges into one folder of a working copy, with what was there before each. */
export class MergeJournal extends Journal<v.InferOutput<typeof schema>> {
  private constructor(folder: LocalPath) {
    const advice = t(
      'Check "svn status" for a half-made merge. Your edits from before it are in {folder}. Then delete that folder.',
      { folder },
    );
    super(join(folder, 'journal.json'), schema, advice);
  }

  static of(root: LocalPath, top: string): MergeJournal {
    return new MergeJournal(join(homeIn(root), createHash('sha1').update(top).digest('hex').slice(0, 8)));
  }

  static async allIn(root: LocalPath): Promise<MergeJournal[]> {
    return (await namesIn(homeIn(root))).map((name) => new MergeJournal(join(homeIn(root), name)));
  }

  /** Where the bytes from before an entry are kept. */
  folderOf(position: number): LocalPath {
    return join(dirname(this.file), String(position));
  }

  async write(notes: MergeNotes): Promise<void> {
    if (notes.entries.length === 0) return this.close();
    const cause = await this.save(notes);
    if (cause !== undefined) throw new LineageError('write-failed', t('{reason}.', { reason: cause }));
  }

  /** For one whose merges are over. A fresh one may be another process's. */
  async forgetIfOld(): Promise<void> {
    if (Date.now() - Number(statOf(this.file)?.mtimeMs ?? Infinity) > OLD_MS) await super.close();
  }

  override async close(): Promise<void> {
    await super.close();
    await removeWhole(dirname(this.file));
  }
}
