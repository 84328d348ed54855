import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { projectRoot } from '../../scripts/lib/project';
import { sampleOf, SAMPLES } from '../../scripts/lib/release-sample';
import { once, unique } from '../../src/common/collections';
import { lastingScratch, read } from '../support/repository';

/** Sentences for people, which may be reworded. Their type stays. */
const PROSE = ['story', 'warning', 'warnings', 'label', 'steps', 'notes', 'reason'];

/** Results that a release gave wrongly. Other tests hold the right ones. Their type stays. */
const CORRECTED = [
  // They could delete uncommitted work, or apply a change twice.
  /--plan\.json\.(conflicts\.\d+\.)?commands$/,
  // They took other ranges than the merge does.
  /--plan\.json\.script$/,
  // r23 deleted a file that the branch has under an older name.
  /1\.3\.x --check-texts\.json\.4\.text$/,
  // r24 undid r23, which therefore never shipped.
  /--notes\.json\.markdown$/,
];

/** Where `now` lacks something of `then`, or gives it another value. Fields may be added. */
function breaches(then, now, place): string[] {
  const kindOf = (value) => (Array.isArray(value) ? 'list' : value === null ? 'null' : typeof value);
  if (kindOf(then) !== kindOf(now)) return [`${place} was ${kindOf(then)}, and is ${kindOf(now)}`];
  if (PROSE.some((field) => place.endsWith(`.${field}`)) || CORRECTED.some((field) => field.test(place))) return [];
  if (kindOf(then) === 'list' && then.length !== now.length)
    return [`${place} had ${then.length} items, and has ${now.length}`];
  if (then === null || typeof then !== 'object') return then === now ? [] : [`${place} was ${then}, and is ${now}`];
  return Object.keys(then).flatMap((key) => breaches(then[key], now[key], `${place}.${key}`));
}

const samples = readdirSync(SAMPLES)
  .filter((name) => name.endsWith('.json'))
  .map((name) => [name, JSON.parse(read(SAMPLES, name))]);

/** A later sample has the command lines of the earlier ones, in the same order, so one run serves all. */
const present = once(async () => {
  const lines = unique(samples.toReversed().flatMap(([, { answers }]) => Object.keys(answers)));
  return sampleOf(projectRoot, lines, lastingScratch());
});

/** Before 0.3.0, comparisons left out the folders whose properties differ. */
function withoutFolders(sample) {
  const cut = ([line, answer]) =>
    line.startsWith('compare') && Array.isArray(answer.json)
      ? [line, { ...answer, json: answer.json.filter(({ kind }) => kind !== 'dir') }]
      : [line, answer];
  return { ...sample, answers: Object.fromEntries(Object.entries(sample.answers).map(cut)) };
}

test.each(samples)('all that %s offered is still there, with its meaning', async (name, then) => {
  const now = /^0\.[12]\./.test(name) ? withoutFolders(await present()) : await present();
  expect(now.commands).toEqual(expect.arrayContaining(then.commands));
  for (const [command, flags] of Object.entries(then.flags))
    expect(now.flags[command], command).toEqual(expect.arrayContaining(flags));
  for (const [setting, { types, values, default: fallback }] of Object.entries(then.settings))
    expect(now.settings[setting], setting).toEqual({
      types: expect.arrayContaining(types),
      values: expect.arrayContaining(values),
      default: fallback,
    });
  expect([...breaches(then.answers, now.answers, 'answers'), ...breaches(then.tables, now.tables, 'tables')]).toEqual(
    [],
  );
});

test('a field that is renamed or changed is a breach, and one that is added is none', () => {
  const then = { paths: [{ firstRevision: 2 }], story: 'Old words' };
  expect(breaches(then, { paths: [{ firstRevision: 2, more: 1 }], story: 'New words' }, 'x')).toEqual([]);
  expect(breaches(then, { paths: [{ first: 2 }], story: [] }, 'x')).toHaveLength(2);
  expect(breaches(then, { ...then, paths: [{ firstRevision: 3 }] }, 'x')).toEqual([
    'x.paths.0.firstRevision was 2, and is 3',
  ]);
});
