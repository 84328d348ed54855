import { required } from '../common/errors';
import { foldName, nameOf, relativeTo, segmentsOf, type Location, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { Column } from '../history/columns';
import { originOf, type Arrival } from '../history/history';
import { NO_BRANCH } from './branches';
import type { Stay } from './family';
import type { Lineages } from './lineages';

/**
 * Every place where a file was given a name or may have been given a GUID. Copies of whole branches do neither, which
 * keeps this list about as long as the log.
 */
function namingPlaces(
  lineages: Lineages,
  isRoot = (arrival: Arrival): boolean => arrival.path !== '' && lineages.branches.of(arrival).path === arrival.path,
): Location[] {
  const { history, log } = lineages;
  const places: Location[] = [];

  function addCarried(directory: Arrival, revision: number): void {
    const { source } = directory;
    if (!source || !history.isDirectory(directory)) return;
    if (isRoot(directory) && isRoot(source)) return;
    for (const child of history.children(directory, revision)) {
      if (child.change !== directory.change) continue;
      places.push({ path: child.path, revision });
      addCarried(child, revision);
    }
  }

  for (const change of history.changesWith(Flag.Added)) {
    const place = { path: log.pathOf(change), revision: log.revisionOf(change) };
    places.push(place);
    if (!log.sourceOf(change) || log.has(change, Flag.File)) continue;
    const copy = history.trace(place.path, place.revision);
    if (copy) addCarried(copy, place.revision);
  }
  return places;
}

/** `namingPlaces`, and the files of a new branch that lost their GUID to another copy made in the same revision. */
export function* mintingPlaces(lineages: Lineages): Generator<Location> {
  const { history, log } = lineages;
  const searched = new Set<number>();
  for (const place of namingPlaces(lineages)) {
    yield place;
    const copy = history.trace(place.path, place.revision);
    if (!copy?.source || searched.has(originOf(copy).change)) continue;
    const branch = lineages.branches.of(copy);
    if (branch === NO_BRANCH || branch.path === copy.path) continue;
    const root = history.trace(branch.path, place.revision);
    if (!root?.source || log.revisionOf(root.change) !== place.revision) continue;

    searched.add(originOf(copy).change);
    for (const stay of lineages.familyOf(copy).stays) {
      if (stay.guid.birth === stay) yield { path: stay.path, revision: stay.first };
    }
  }
}

/**
 * Where a file may have been given a GUID under other rules for branches: those of an earlier release, of other
 * settings, or of a time before the copies that showed the layout. Only the standard layout was always read alike.
 */
export function formerMintingPlaces(lineages: Lineages): Location[] {
  const { branches } = lineages;
  const { layout } = branches;
  function isStandardRoot(arrival: Arrival): boolean {
    const names = segmentsOf(arrival.path);
    const marker = names.findIndex((name) => layout.isLayoutName(name));
    if (marker < 0 || branches.of(arrival).path !== arrival.path) return false;
    if (marker === names.length - 1) return true;
    return marker === names.length - 2 && arrival.source !== undefined && isStandardRoot(arrival.source);
  }
  return namingPlaces(lineages, isStandardRoot);
}

/** No path can hold it. */
const PATH_END = '\0';

function rankOf(name: string, wanted: string): number {
  if (name.startsWith(wanted)) return name.length === wanted.length || name[wanted.length] === '.' ? 0 : 1;
  return name.includes(wanted) ? 2 : 3;
}

/** `*` and `?` only, since brackets and braces are common in names. Unlike a regular expression, it cannot run away. */
function matchesWildcards(pattern: string, text: string): boolean {
  const [wanted, letters] = [[...pattern], [...text]];
  let [at, star, resume] = [0, -1, 0];
  for (let position = 0; position < letters.length;) {
    if (wanted[at] === '*') [star, resume] = [at++, position];
    else if (wanted[at] === '?' || wanted[at] === letters[position]) [at, position] = [at + 1, position + 1];
    else if (star >= 0) [at, position] = [star + 1, ++resume];
    else return false;
  }
  return wanted.slice(at).every((letter) => letter === '*');
}

/** Searches every name that any file ever had. */
export class NameCatalogue {
  /** In the order in which equally good matches come. */
  private readonly places: Location[];
  /** Their folded paths end to end, since one scan is much quicker than a search in each. */
  private readonly text: string;
  private readonly starts = new Column(Int32Array.of(0));

  constructor(private readonly lineages: Lineages) {
    const inTags = lineages.branches.layout.tagsNames.map((name) => `/${name}/`);
    const entries = namingPlaces(lineages).map((place) => {
      const folded = foldName(place.path);
      // A name that was given inside a tag is mostly an accident, such as a trunk copied into an existing tag.
      const seemsInTag = inTags.some((name) => `/${folded}`.includes(name));
      return { place, folded, order: nameOf(folded).length + (seemsInTag ? 10_000 : 0) };
    });
    entries.sort((left, right) => left.order - right.order || left.place.revision - right.place.revision);
    this.places = entries.map(({ place }) => place);
    this.text = [...entries.map(({ folded }) => folded), ''].join(PATH_END);
    let start = 0;
    for (const { folded } of entries) this.starts.push((start += folded.length + 1));
  }

  /** One stay for each GUID that had the text in a path: whole names first, with or without an extension, then beginnings, parts and directories. */
  *search(text: string): Generator<Stay> {
    const wanted = this.withoutBranch(
      text
        .trim()
        .replace(/^(["'])(.*)\1$/, '$2')
        .replaceAll('\\', '/'),
    );
    const seen = new Set<string>();
    for (const { path, revision } of this.ranked(foldName(wanted))) {
      const stay = this.lineages.stayAt(path, revision);
      if (!stay) continue;
      const key = `${stay.guid.birth.first}:${stay.guid.birth.path}`;
      if (seen.has(key)) continue;
      seen.add(key);
      yield stay;
    }
  }

  /** The best matches come as they are found, so a caller that has enough ends the scan. */
  private *ranked(wanted: string): Generator<Location> {
    if (wanted.includes(PATH_END)) return;
    const { text, starts, places } = this;
    if (/[*?]/.test(wanted)) yield* this.matching(wanted);
    const lesser: number[][] = [[], [], []];
    const wantedName = nameOf(wanted);
    let entry = 0;
    for (let at = text.indexOf(wanted); at >= 0 && at < text.length; at = text.indexOf(wanted, starts.at(entry + 1))) {
      while (starts.at(entry + 1) <= at) entry++;
      const rank = rankOf(nameOf(text.slice(starts.at(entry), starts.at(entry + 1) - 1)), wantedName);
      if (rank === 0) yield required(places[entry], 'place');
      else lesser[rank - 1]?.push(entry);
    }
    for (const rank of lesser) for (const found of rank) yield required(places[found], 'place');
  }

  /** A pattern matches a whole name or, if it has a slash, the end of a path. */
  private *matching(pattern: string): Generator<Location> {
    const { text, starts, places } = this;
    const whole = pattern.includes('/') ? `*/${pattern.replace(/^\//, '')}` : pattern;
    const [longestPart = ''] = pattern.split(/[*?/]/).sort((a, b) => b.length - a.length);
    for (const [entry, place] of places.entries()) {
      const path = text.slice(starts.at(entry), starts.at(entry + 1) - 1);
      const subject = whole === pattern ? nameOf(path) : `/${path}`;
      if (subject.includes(longestPart) && matchesWildcards(whole, subject)) yield place;
    }
  }

  /** A pasted path may start with a branch that only ever carried the file along. */
  private withoutBranch(text: string): string {
    const path: RepoPath = text.replace(/^\^?\//, '');
    const inBranch = relativeTo(path, this.lineages.branches.at(path, this.lineages.head).path);
    if (inBranch !== '' && inBranch !== path && this.lineages.history.trace(path, this.lineages.head))
      return `/${inBranch}`;
    return path;
  }
}
