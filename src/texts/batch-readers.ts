import { EOL } from 'node:os';
import type { Location } from '../common/paths';
import type { History } from '../history/history';
import { PARALLEL_CALLS } from '../svn/client';
import { readContents, readPickedContents } from '../svn/content';
import { isLocalUrl } from '../svn/urls';
import type { Question } from '../targets/question';
import type { LocatedTarget } from '../targets/resolved-target';
import type { BatchContents, BatchReader } from './batches';

/** `least` is the fewest for which one reading together is a gain. */
const LOCAL = { size: 64, least: 3, mostBytes: 20 * 1024 * 1024 };
const REMOTE = { size: 400, least: 4, bytesPerText: 512 * 1024 };

/** The revisions in which the file at a place stays just as it is there. */
interface Stretch {
  readonly place: Location;
  readonly first: number;
  readonly last: number;
}

function stretchOf(history: History, place: Location, head: number): Stretch {
  const { path, revision } = place;
  const file = history.trace(path, revision);
  if (!file) return { place, first: revision, last: revision };
  const end = Math.min(head, history.lastRevisionOf(file));
  const changes = history.changedRevisions(file, end);
  return {
    place,
    first: changes.findLast((changed) => changed <= revision) ?? file.first,
    last: (changes.find((changed) => changed > revision) ?? end + 1) - 1,
  };
}

/** Revisions that each show many of the files as they are wanted, the richest first. */
function* sharedRevisions(stretches: readonly Stretch[]): Generator<{ revision: number; places: Location[] }> {
  for (let open = stretches; ;) {
    const within = (revision: number): Stretch[] =>
      open.filter(({ first, last }) => first <= revision && revision <= last);
    const [best] = [...new Set(open.map(({ last }) => last))]
      .map((revision) => ({ revision, shown: within(revision) }))
      .sort((a, b) => b.shown.length - a.shown.length);
    if (!best || best.shown.length < REMOTE.least) return;
    yield { revision: best.revision, places: best.shown.map(({ place }) => place) };
    open = open.filter((stretch) => !best.shown.includes(stretch));
  }
}

/** How many texts of a repository are read at once. Nothing for a local one where this system converts line ends. */
export function batchReaderFor(located: LocatedTarget, { svn, context }: Question): BatchReader | undefined {
  const { rootUrl, uuid } = located.repository.key;

  function readLocally(places: readonly Location[]): BatchContents {
    if (places.length < LOCAL.least) return [];
    const contents = readContents(svn, rootUrl, places, LOCAL.mostBytes, context.signal);
    return places.map(async (_, position) => (await contents)?.[position]);
  }

  function readFromServer(places: readonly Location[]): BatchContents {
    if (places.length <= PARALLEL_CALLS) return [];
    const { lineages, revision: head } = located.snapshot;
    const readings = new Map<Location, ReturnType<typeof readPickedContents>>();
    for (const group of sharedRevisions(places.map((place) => stretchOf(lineages.history, place, head)))) {
      const paths = group.places.map(({ path }) => path);
      const mostBytes = paths.length * REMOTE.bytesPerText;
      const call = { svn, rootUrl, uuid, revision: group.revision, mostBytes, signal: context.signal };
      const reading = readPickedContents(call, paths);
      for (const place of group.places) readings.set(place, reading);
    }
    return places.map(async (place) => (await readings.get(place))?.get(place.path));
  }

  if (!isLocalUrl(rootUrl)) return { size: REMOTE.size, takesTurns: false, readAll: readFromServer };
  return EOL === '\n' ? { size: LOCAL.size, takesTurns: true, readAll: readLocally } : undefined;
}
