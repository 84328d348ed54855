import { groupBy, remember } from '../common/collections';
import { t } from '../common/language';
import { isWithin, joinPath, selfAndAncestors, type Location, type RepoPath, type Url } from '../common/paths';
import { pathLabel } from '../common/wording';
import { ancestorAt, type Arrival } from '../history/history';
import type { PropertyReader } from '../history/property-reader';
import type { Lineages } from '../lineage/lineages';
import { parseDefinitions, resolveUrl, type Definition, type Definitions, type RevisionSpec } from './definitions';
import { propertyHolders } from './holders';

/** A file external or, in `ShareMap.directories`, a directory external. */
export interface Secondary {
  readonly path: RepoPath;
  /** The directory whose property defines it. */
  readonly holder: RepoPath;
  readonly definition: Definition;
  /** The path that the definition names. */
  readonly root: RepoPath;
  /** The root as the definition finds it or, if it finds nothing there any more, as it last was. */
  readonly found: Location;
  readonly isDirectory: boolean;
  readonly isBroken: boolean;
  readonly pinnedRevision: number | null;
  /** Where the content comes from. A pin may reach back past a rename. */
  readonly content: Location;
}

export interface DefinitionWarning {
  readonly holder: RepoPath;
  readonly message: string;
}

export interface RepositoryState {
  readonly lineages: Lineages;
  readonly revision: number;
  /** Nothing is known of paths outside it. */
  readonly scope: RepoPath;
  readonly rootUrls: readonly Url[];
  readonly revisionAtDate: (date: string) => number | undefined;
}

/** The file externals of one revision, as far as their definitions have been fetched. */
export class ShareMap {
  readonly byPath = new Map<RepoPath, Secondary>();
  readonly byRoot: ReadonlyMap<RepoPath, readonly Secondary[]>;
  /** Directory externals are no shares, but a branch ships what they bring. */
  readonly directories: Secondary[] = [];
  readonly warnings: DefinitionWarning[] = [];
  private readonly roots = new Map<string, (RepoPath | undefined)[]>();
  private readonly parsed = new Map<string, Definitions>();

  /** `within` leaves out the definitions that cannot put anything at or below that path. */
  constructor(
    readonly state: RepositoryState,
    reader: PropertyReader,
    within: RepoPath = '',
  ) {
    const above = new Set(selfAndAncestors(within));
    for (const { example, paths } of propertyHolders(state.lineages, state.revision)) {
      const holders = within === '' ? paths : paths.filter((path) => above.has(path) || isWithin(path, within));
      const value = holders.length > 0 && reader.valueOf(example, state.revision);
      if (value) for (const holder of holders) this.read(holder, this.parse(value));
    }
    this.byRoot = groupBy(this.byPath.values(), ({ root }) => root);
  }

  parse(value: string): Definitions {
    return remember(this.parsed, value, () => parseDefinitions(value));
  }

  private read(holder: RepoPath, { definitions, unreadable }: Definitions): void {
    const warn = (lineNumber: number, trouble: string): void =>
      void this.warnings.push({
        holder,
        message: t(
          'Line {lineNumber} of svn:externals on {holder} is not valid: {trouble}. Correct it with "svn propedit".',
          {
            lineNumber,
            holder: pathLabel(holder),
            trouble,
          },
        ),
      });
    for (const { lineNumber, text, reason } of unreadable)
      warn(
        lineNumber,
        t('it cannot be read, because {reason}: {line}', { reason, line: JSON.stringify(text.slice(0, 120)) }),
      );
    for (const definition of definitions) {
      const share = this.resolve(holder, definition);
      if (typeof share === 'string') warn(definition.lineNumber, share);
      else if (share?.isDirectory) this.directories.push(share);
      else if (share) this.byPath.set(share.path, share);
    }
  }

  /** Nothing for an external from another repository. Text for what is wrong with the line. */
  private resolve(holder: RepoPath, definition: Definition): Secondary | string | undefined {
    const { lineages, rootUrls, scope, revision: head } = this.state;
    const { history } = lineages;
    // Thousands of tags have the same definitions.
    const { url } = definition;
    const root = url.startsWith('.')
      ? resolveUrl(url, holder, rootUrls)
      : remember(this.roots, url, () => [resolveUrl(url, holder, rootUrls)])[0];
    if (root === undefined) return undefined;
    const [peg, revision] = [this.numberOf(definition.peg), this.numberOf(definition.revision)];
    if (peg === undefined || revision === undefined) return t('it has a date that cannot be read');

    const atPeg = history.trace(root, Math.min(peg, head));
    const rootArrival = atPeg ?? history.lastOccupant(root, head);
    if (!rootArrival)
      return isWithin(root, scope) ? t('it points to {root}, which has never existed', { root }) : undefined;
    const isDirectory = history.isDirectory(rootArrival);

    const found = { path: root, revision: Math.min(atPeg ? peg : history.lastRevisionOf(rootArrival), head) };
    const pinnedRevision = definition.revision === 'HEAD' ? null : revision;
    const content = placeOf(rootArrival, found, revision);
    if (!content && atPeg)
      return isDirectory ? undefined : t('it pins {root} to r{revision}, when it did not exist', { root, revision });
    return {
      path: joinPath(holder, definition.target),
      holder,
      definition,
      root,
      found,
      isDirectory,
      isBroken: !atPeg,
      pinnedRevision,
      content: content ?? found,
    };
  }

  private numberOf(spec: RevisionSpec): number | undefined {
    if (spec === 'HEAD') return this.state.revision;
    return typeof spec === 'number' ? spec : this.state.revisionAtDate(spec.date);
  }

  /** A revision's view of the file that is found at a peg, as `svn` traces it. */
  placeAt({ found }: Secondary, revision: number): Location | undefined {
    const arrival = this.state.lineages.history.trace(found.path, found.revision);
    return arrival && placeOf(arrival, found, revision);
  }
}

function placeOf(arrival: Arrival, found: Location, revision: number): Location | undefined {
  const earlier = ancestorAt(arrival, Math.max(found.revision, revision), revision);
  return earlier && { path: earlier.arrival.path, revision: earlier.revision };
}
