import { remember, unique } from '../common/collections';
import { LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { pathLabel, sentences } from '../common/wording';
import type { Moment } from '../lineage/moment';
import type { Blame, LineOrigin } from '../results/blame';
import { OLDER } from '../svn/blame';
import { ownStatOf } from '../system/disk';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { Texts } from '../texts/texts';
import { textVersions } from '../texts/versions';
import { BlameStore, tabulate, type Blamed } from './blame-store';
import { broughtBy, MergedLines, plainOrigins } from './merged-lines';
import { BLAMED, PlainBlame } from './plain-blame';

export interface BlameRequest {
  /** False stops at a merge, as `svn blame` does. */
  readonly merges?: boolean;
  /** Whether a change of white space counts. */
  readonly whitespace?: boolean;
}

export interface Blaming {
  /** The commit that wrote the text, which for an uncommitted copy is that of its source. */
  readonly version: Moment;
  readonly texts: Texts;
  readonly store: BlameStore;
  readonly plain: PlainBlame;
}

export function startBlaming(resolved: ResolvedTarget, question: Question, whitespace: boolean): Blaming {
  const { svn, context } = question;
  const { snapshot, repository, path, local, stay } = resolved;
  const { history } = snapshot.lineages;
  if (history.isDirectory(stay))
    throw new LineageError(
      'invalid-input',
      t('{path} is a folder. Blame works on files, so choose a file.', { path: pathLabel(path) }),
    );
  const isCheckedOut = local?.unversioned.length === 0 && local.info.revision === resolved.revision;
  if (isCheckedOut && (ownStatOf(local.infoPath)?.size ?? 0) > BLAMED.mostBytes) throw BLAMED.tooLarge(resolved);
  function checkOnline(): void {
    if (!repository.verified)
      throw new LineageError(
        'unreachable',
        t(
          'Old versions of {path} must be fetched from the server for that. Try again when the server can be reached.',
          { path },
        ),
      );
  }
  const texts = new Texts(resolved, question);
  const store = new BlameStore(texts, whitespace);
  const call = { svn, rootUrl: repository.key.rootUrl, whitespace, signal: context.signal };
  const version = textVersions(history, resolved).findLast(({ revision }) => revision <= snapshot.revision);
  return {
    version: required(version, 'committed text'),
    texts,
    store,
    plain: new PlainBlame(history, texts, store, call, checkOnline),
  };
}

/** Null where a line could not be followed. */
async function throughMerges(
  resolved: ResolvedTarget,
  { version, store }: Blaming,
  blamed: Blamed,
  merged: MergedLines,
): Promise<(LineOrigin | null)[]> {
  const open = blamed.origins.flatMap((origin, line) => (origin ? [] : line));
  const [found, copies = []] = await Promise.all([
    open.length > 0 ? merged.follow(merged.blamedText(version, blamed), open) : undefined,
    merged.copyingMerges(resolved),
  ]);
  const origins = blamed.origins.map((origin, line) => origin ?? found?.get(line) ?? null);
  if (open.some((line) => origins[line])) await store.keep(version, { ...blamed, origins });
  const brought = new Map<LineOrigin, LineOrigin>();
  return origins.map((origin) => origin && remember(brought, origin, () => broughtBy(origin, copies)));
}

/** Where each line of the committed text was written. */
export async function blameOf(
  resolved: ResolvedTarget,
  question: Question,
  { merges = true, whitespace = false }: BlameRequest,
): Promise<Blame> {
  const { lineages, index } = resolved.snapshot;
  const blaming = startBlaming(resolved, question, whitespace);
  const blamed = await blaming.plain.whole(blaming.version);
  const merged = new MergedLines(lineages, question.fetcher, blaming.plain, whitespace);
  const followed = merges ? await throughMerges(resolved, blaming, blamed, merged) : [];
  const plainOrigin = plainOrigins(lineages, blaming.version, blamed);
  const { distinct: origins, positions: lines } = tabulate(
    blamed.revisions.map((revision, line): LineOrigin => {
      const origin = followed[line];
      return origin ?? (origin === null ? { ...plainOrigin(revision), caveat: 'unchecked' } : plainOrigin(revision));
    }),
  );

  const named = unique(origins.flatMap((origin) => [origin, ...origin.merges].map(({ revision }) => revision)));
  const unindexed = new Map(blamed.unindexed.map((info) => [info.revision, info]));
  const countWith = (caveat: LineOrigin['caveat']): number =>
    lines.filter((at) => origins[at]?.caveat === caveat).length;
  const [unchecked, unreadable] = [countWith('unchecked'), countWith('unreadable')];
  return {
    repository: resolved.repository.status,
    content: blamed.content,
    keywords: (await blaming.texts.keywordsIn(resolved, blamed.content, 'any')) ?? [],
    origins,
    lines,
    revisions: index
      .revisions(named.filter((revision) => revision !== OLDER))
      .map((info) => unindexed.get(info.revision) ?? info),
    warnings: [
      ...resolved.warnings,
      unchecked > 0 &&
        sentences([
          t(
            'For {count, plural, one {# line} other {# lines}}, blame may show the merge instead of the original commit.',
            {
              count: unchecked,
            },
          ),
          merged.failure ?? t('Try again when the server can be reached.'),
        ]),
      unreadable > 0 &&
        t(
          '{count, plural, one {# line} other {# lines}} may be older than shown. The file was copied from a path that you cannot read, or that is outside the indexed project.',
          { count: unreadable },
        ),
    ].filter((warning) => warning !== false),
  };
}
