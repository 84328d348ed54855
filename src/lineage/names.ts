import { foldName, nameOf, relativeTo, type Location, type RepoPath } from '../paths';
import type { Atlas } from './atlas';
import { NO_BRANCH } from './branches';
import { Flag } from './change-log';
import type { Stay } from './family';
import { originOf, type Arrival } from './history';

/**
 * Every place where a file was given a name or may have been given a GUID. Copies of whole branches do neither, which
 * keeps this list about as long as the log.
 */
export function namingPlaces(atlas: Atlas): Location[] {
  const { history, log, branches } = atlas;
  const places: Location[] = [];

  function addCarried(directory: Arrival, revision: number): void {
    const { source } = directory;
    if (!source || !history.isDirectory(directory)) return;
    const isRoot = (arrival: Arrival): boolean => arrival.path !== '' && branches.of(arrival).path === arrival.path;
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
export function* mintingPlaces(atlas: Atlas): Generator<Location> {
  const { history, log } = atlas;
  const searched = new Set<number>();
  for (const place of namingPlaces(atlas)) {
    yield place;
    const copy = history.trace(place.path, place.revision);
    if (!copy?.source || searched.has(originOf(copy).change)) continue;
    const branch = atlas.branches.of(copy);
    if (branch === NO_BRANCH || branch.path === copy.path) continue;
    const root = history.trace(branch.path, place.revision);
    if (!root?.source || log.revisionOf(root.change) !== place.revision) continue;

    searched.add(originOf(copy).change);
    for (const stay of atlas.familyOf(copy).stays) {
      if (stay.guid.birth === stay) yield { path: stay.path, revision: stay.first };
    }
  }
}

interface Entry extends Location {
  readonly folded: string;
  readonly nameStart: number;
  /** Among equally good matches, the lowest comes first. */
  readonly order: number;
}

/** Searches every name that any file ever had. */
export class NameCatalogue {
  private readonly entries: Entry[];

  constructor(private readonly atlas: Atlas) {
    this.entries = namingPlaces(atlas).map(({ path, revision }) => {
      const folded = foldName(path);
      const nameStart = folded.lastIndexOf('/') + 1;
      // A name that was given inside a tag is mostly an accident, such as a trunk copied into an existing tag.
      return {
        path,
        revision,
        folded,
        nameStart,
        order: folded.length - nameStart + (atlas.branches.seemsInTag(folded) ? 10_000 : 0),
      };
    });
    // Sorted once, so that each search only has to sort its matches into ranks.
    this.entries.sort((left, right) => left.order - right.order || left.revision - right.revision);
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
      const stay = this.atlas.stayAt(path, revision);
      if (!stay) continue;
      const key = `${stay.guid.birth.first}:${stay.guid.birth.path}`;
      if (seen.has(key)) continue;
      seen.add(key);
      yield stay;
    }
  }

  private ranked(wanted: string): Entry[] {
    const ranks: Entry[][] = [[], [], [], []];
    const wantedName = nameOf(wanted);
    for (const entry of this.entries) {
      const { folded, nameStart } = entry;
      if (!folded.includes(wanted)) continue;
      let rank = 3;
      if (folded.startsWith(wantedName, nameStart))
        rank = ['', '.'].includes(folded.charAt(nameStart + wantedName.length)) ? 0 : 1;
      else if (folded.includes(wantedName, nameStart)) rank = 2;
      ranks[rank]?.push(entry);
    }
    return ranks.flat();
  }

  /** A pasted path may start with a branch that only ever carried the file along. */
  private withoutBranch(text: string): string {
    const path: RepoPath = text.replace(/^\^?\//, '');
    const inBranch = relativeTo(path, this.atlas.branches.at(path, this.atlas.head).path);
    if (inBranch !== '' && inBranch !== path && this.atlas.history.trace(path, this.atlas.head)) return `/${inBranch}`;
    return path;
  }
}
