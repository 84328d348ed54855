import { LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { pathLabel } from '../common/wording';
import { placeOf } from '../lineage/moment';
import type { TimeLapse } from '../results/blame';
import type { Question } from '../targets/question';
import { followToLatest, type ResolvedTarget } from '../targets/resolved-target';
import { compareTexts, hunksIn } from '../texts/changed-lines';
import { decodeByLine } from '../texts/decoding';
import { type TextChange, TextStream, type Unread } from '../texts/text-stream';
import { Texts } from '../texts/texts';
import { textVersions } from '../texts/versions';

const MOST_LINES = 1_000_000;
const EMPTY = Buffer.alloc(0);

/** What one change did, to the lines before it. A version that was not read takes all of them away. */
interface Step {
  readonly hunks: readonly { readonly start: number; readonly removed: number; readonly added: readonly string[] }[];
  readonly isLegacy?: boolean;
  readonly unread?: Unread;
}

function stepBetween(old: Buffer, now: Buffer): Step {
  const comparison = required(compareTexts(old, now), 'comparison of two texts');
  return { hunks: hunksIn(comparison), isLegacy: comparison.isLegacy[1] };
}

/** Kept under the last of them, so that a later time-lapse fetches only what is new. */
async function stepsOf(texts: Texts, changes: readonly TextChange[]): Promise<Step[]> {
  const keyOf = ({ after }: TextChange): unknown[] => [
    'steps 1',
    ...texts.keyOf(required(after, 'version')),
    texts.located.snapshot.index.note('madeAt'),
  ];
  let kept: Step[] = [];
  for (const change of changes.slice(-50).reverse()) {
    // Only this function writes them.
    kept = JSON.parse((await texts.cache.read(keyOf(change)))?.toString() ?? '[]') as Step[];
    if (kept.length > 0) break;
  }
  const open = changes.slice(kept.length);
  if (open.length === 0) return kept;
  if (!texts.located.repository.verified)
    throw new LineageError(
      'unreachable',
      t('Old versions of the file must be fetched from the server for that. Try again when the server can be reached.'),
    );
  const [stream, steps] = [new TextStream(texts), new Map<TextChange, Step>()];
  await stream.fetch(open, (change, pair) =>
    steps.set(change, typeof pair === 'string' ? { hunks: [], unread: pair } : stepBetween(...pair)),
  );
  // Of two versions only one may be unfit, and a good one then starts afresh.
  const afresh = new Map(
    open.filter((change) => steps.get(change)?.unread).map((change) => [{ ...change, before: null }, change]),
  );
  for (const [alone, change] of afresh)
    await stream.fetch([alone], (_, pair) => {
      const { hunks, isLegacy } =
        typeof pair === 'string' ? { hunks: [], isLegacy: false } : stepBetween(EMPTY, pair[1]);
      steps.set(change, {
        hunks: [{ start: 0, removed: MOST_LINES, added: hunks[0]?.added ?? [] }],
        isLegacy,
        unread: typeof pair === 'string' ? pair : undefined,
      });
    });
  const all = [...kept, ...open.map((change) => required(steps.get(change), 'step'))];
  if (!all.some(({ unread }) => unread === 'unreadable'))
    await texts.cache.keep(keyOf(required(changes.at(-1), 'change')), JSON.stringify(all));
  return all;
}

interface Line {
  text: string;
  readonly born: number;
  gone: number;
  next: Line | undefined;
}

/** New lines go straight before the line that follows them, and so after those that they replace. */
function weave(steps: readonly Step[]): { lines: Line[]; legacy: Line[] } {
  const head: Line = { text: '', born: 0, gone: 0, next: undefined };
  const legacy: Line[] = [];
  let now: Line[] = [];
  steps.forEach(({ hunks, isLegacy }, step) => {
    for (const { start, removed, added } of hunks) {
      const old = now.slice(start, start + removed);
      for (const line of old) line.gone = step;
      const follower = now[start + removed];
      let last = old.at(-1) ?? now[start - 1] ?? head;
      if (old.length === 0) while (last.next && last.next !== follower) last = last.next;
      const fresh = added.map((text) => (last = last.next = { text, born: step, gone: steps.length, next: last.next }));
      if (isLegacy) for (const line of fresh) legacy.push(line);
      if (fresh.length < 1000) now.splice(start, removed, ...fresh);
      else now = now.slice(0, start).concat(fresh, now.slice(start + removed));
    }
  });
  const lines: Line[] = [];
  for (let line = head.next; line; line = line.next) lines.push(line);
  return { lines, legacy };
}

/** All versions of a file, also those after the target's, through its renames. `encoding` is that of its working file. */
export async function timeLapseOf(
  asked: ResolvedTarget,
  question: Question,
  { encoding }: { readonly encoding?: string } = {},
): Promise<TimeLapse> {
  const resolved = asked.snapshot.uncommittedRevision === null ? followToLatest(asked) : asked;
  const { snapshot, stay, path, repository } = resolved;
  const { history } = snapshot.lineages;
  if (history.isDirectory(stay))
    throw new LineageError(
      'invalid-input',
      t('{path} is a folder. Blame works on files, so choose a file.', { path: pathLabel(path) }),
    );
  const places = textVersions(history, resolved)
    .filter(({ revision }) => revision <= snapshot.revision)
    .map(placeOf);
  const texts = new Texts(resolved, question);
  const steps = await stepsOf(
    texts,
    places.map((after, position) => ({
      revision: after.revision,
      top: after.path,
      before: places[position - 1] ?? null,
      after,
    })),
  );
  const unread = steps.filter((step) => step.unread).length;
  if (unread === steps.length)
    throw new LineageError(
      'binary',
      {
        binary: t('{path} is binary, so its lines cannot be shown. See its log instead.', { path }),
        huge: t('{path} is too large for its lines to be shown. See its log instead.', { path }),
        unreadable: t('{path} could not be read, so its lines cannot be shown. See its log instead.', { path }),
      }[steps[0]?.unread ?? 'unreadable'],
    );
  if (steps.reduce((sum, { hunks }) => hunks.reduce((count, { added }) => count + added.length, sum), 0) > MOST_LINES)
    throw new LineageError(
      'too-large',
      t(
        '{path} has had more than {count, plural, one {# line} other {# lines}} over its history, which is the limit for a time-lapse. See its log instead.',
        { path, count: MOST_LINES },
      ),
    );
  const { lines, legacy } = weave(steps);
  if (legacy.length > 0) {
    const sample = Buffer.from(
      legacy
        .slice(0, 5000)
        .map(({ text }) => text)
        .join('\n'),
      'latin1',
    );
    const decoded = await texts.decoded(required(places.at(-1), 'version'), sample, { likely: encoding });
    for (const line of legacy) line.text = decodeByLine(Buffer.from(line.text, 'latin1'), decoded.encoding);
  }
  const infos = snapshot.index.revisions(places.map(({ revision }) => revision));
  return {
    ownStep: Math.max(
      0,
      places.findLastIndex(({ revision }) => revision <= asked.revision),
    ),
    repository: repository.status,
    steps: infos.map((info, position) => ({ ...info, path: places[position]?.path ?? path })),
    lines: lines.map(({ text }) => text),
    born: lines.map(({ born }) => born),
    gone: lines.map(({ gone }) => gone),
    unread,
  };
}
