import { remember, unique } from '../common/collections';
import { linesAt } from '../graph/weave';
import { ancestry } from '../history/history';
import { placeOf } from '../lineage/moment';
import type { Blame, LineOrigin } from '../results/blame';
import { OLDER, readBlame } from '../svn/blame';
import { needsIndex, type PastNeeds } from '../targets/direct-target';
import type { Question } from '../targets/question';
import { followTo, type ResolvedTarget, revisionOf } from '../targets/resolved-target';
import type { Range } from '../targets/target';
import { wideEncoding } from '../texts/decoding';
import { textVersions } from '../texts/versions';
import { startBlaming } from './blame';
import { furtherBlameOf, type FurtherRequest } from './further-blame';
import { BLAMED } from './plain-blame';
import { timeLapseOf } from './time-lapse';

export interface RangeRequest extends FurtherRequest {
  /** As `svn blame -r FROM:TO`. */
  readonly range?: Range;
}

/** The text of an old revision, each line with the next revision that changed or removed it. */
async function backwards(newest: ResolvedTarget, question: Question, to: number, whitespace: boolean): Promise<Blame> {
  const { snapshot, repository, stay } = newest;
  const born = ancestry(stay, newest.revision).at(-1)?.arrival.first ?? 0;
  const oldest = followTo(newest, Math.max(to, born));
  const { texts } = startBlaming(oldest, question, whitespace);
  const versions = textVersions(snapshot.lineages.history, newest).map(placeOf);
  const content = await texts.read(oldest, BLAMED);
  async function bySvn(): Promise<number[]> {
    const call = { svn: question.svn, rootUrl: repository.key.rootUrl, whitespace, signal: question.context.signal };
    const { revisions } = await readBlame(call, newest, newest.revision, oldest.revision);
    // Where a rename or a change of properties follows the change, svn names that instead.
    const writers = new Map<number, number>();
    return revisions.map((named) =>
      remember(writers, named, () => versions.findLast(({ revision }) => revision <= named)?.revision ?? OLDER),
    );
  }
  async function byOurselves(): Promise<number[]> {
    const lapse = await timeLapseOf(newest, question);
    const step = lapse.steps.findLastIndex(({ revision }) => revision <= oldest.revision);
    return linesAt(lapse, step).map((line) => {
      const { revision = Infinity } = lapse.steps[lapse.gone[line] ?? -1] ?? {};
      return revision <= newest.revision ? revision : OLDER;
    });
  }
  const isChanged = versions.some(({ revision }) => revision > oldest.revision);
  const next = await (wideEncoding(content) || !isChanged ? byOurselves() : bySvn());
  const named = unique(next.filter((revision) => revision !== OLDER));
  const origins = named.map((revision): LineOrigin => ({
    revision,
    path: versions.findLast((version) => version.revision <= revision)?.path ?? null,
    merges: [],
    caveat: null,
  }));
  const positions = new Map(named.map((revision, position) => [revision, position]));
  const lines = next.map((revision) => positions.get(revision) ?? -1);
  return {
    repository: repository.status,
    content,
    keywords: [],
    origins,
    lines,
    revisions: snapshot.index.revisions(named),
    warnings: newest.warnings,
  };
}

/** Where each line was written or, in a range that runs backwards, where it went. */
export async function rangeBlameOf(
  resolved: ResolvedTarget,
  question: Question,
  { range, ...request }: RangeRequest,
): Promise<Blame> {
  if (!range) return furtherBlameOf(resolved, question, request);
  const [from, to] = [revisionOf(range[0], resolved), revisionOf(range[1], resolved)];
  const newest = { ...followTo(resolved, Math.max(from, to)), local: undefined };
  if (from > to) return backwards(newest, question, to, request.whitespace ?? false);
  const blame = await furtherBlameOf(newest, question, request);
  const cameIn = ({ revision, merges }: LineOrigin): number => merges.at(-1)?.revision ?? revision;
  const isOlder = blame.origins.map((origin) => cameIn(origin) < from);
  return { ...blame, lines: blame.lines.map((position) => (isOlder[position] ? -1 : position)) };
}

export function pastNeededForBlame({ merges = true, guessRenames, range, skip, moved }: RangeRequest): PastNeeds {
  if (guessRenames) throw needsIndex('A guess at a rename');
  if (merges) throw needsIndex('A blame without --no-merges');
  if (range || skip?.length || moved) throw needsIndex('A blame with a range, --skip or --moved');
  return {};
}
