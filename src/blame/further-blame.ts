import { groupBy, remember, unique } from '../common/collections';
import { hasCode, isServerFailure, LineageError } from '../common/errors';
import { t } from '../common/language';
import type { Location } from '../common/paths';
import { revisionsUndoneBy } from '../common/search-text';
import { placeOf } from '../lineage/moment';
import type { Blame, LineOrigin } from '../results/blame';
import { inParallel } from '../svn/client';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { alignLines } from '../texts/alignment';
import { keysOf } from '../texts/line-keys';
import { type Text, textOf } from '../texts/readings';
import { Texts } from '../texts/texts';
import { textVersions } from '../texts/versions';
import type { Span } from '../verdicts/changes/change-query';
import type { BlameRequest } from './blame';
import { tabulate } from './blame-store';
import { likePlaces, movedPlaces, type Places, undoes, unmatchedIn } from './earlier-places';
import { blameAcrossGuesses } from './guessed-blame';
import { BLAMED } from './plain-blame';
import { textChangesOf } from './search/text-search';

export interface FurtherRequest extends BlameRequest {
  readonly guessRenames?: boolean;
  /** Revisions to pass over, such as a reformat. */
  readonly skip?: readonly Span[];
  /** Follows code that a commit moved, within a file or between files. */
  readonly moved?: boolean;
}

/** An undo whose message does not say so is looked for among the revisions that own the most lines. */
const UNSPOKEN_UNDOS = 3;
const MOST = { blames: 60, moves: 150, filesOfAMove: 20 };

/** Some lines of a revision's text, as they stood in an earlier one. */
interface Lead {
  readonly place: Location;
  readonly places: Places;
  readonly caveat: LineOrigin['caveat'];
}

/** An undo takes back as many lines as came, give or take a last line end. That is far cheaper to see than which. */
function mayBalance(texts: readonly Text[]): boolean {
  const [first = 0, second = 0, third = 0, fourth = 0] = texts.map(({ lines }) => lines?.length ?? 0);
  return Math.abs(second - first + fourth - third) <= 2 || Math.abs(fourth - first) <= 1;
}

/** Carries lines back past the revisions that did not really write them, by blaming the text that they came from. */
class FurtherBlame {
  private readonly texts: Texts;
  private readonly read = new Map<string, Promise<Text>>();
  private readonly blames = new Map<string, Promise<Blame>>();
  private isCut = false;

  constructor(
    private readonly resolved: ResolvedTarget,
    private readonly question: Question,
    private readonly request: FurtherRequest,
  ) {
    this.texts = new Texts(resolved, question);
  }

  async answer(): Promise<Blame> {
    const blame = await this.blameOf(this.resolved);
    const warning = t(
      'Some lines may be older than shown. Blame looks into at most {count, plural, one {# earlier version} other {# earlier versions}} of the file, and needs the server to do so.',
      { count: MOST.blames },
    );
    return this.isCut ? { ...blame, warnings: [...blame.warnings, warning] } : blame;
  }

  private async blameOf(target: ResolvedTarget): Promise<Blame> {
    const { request } = this;
    const blame = await blameAcrossGuesses(target, this.question, request);
    if (request.merges === false && !request.moved && !request.skip?.length) return blame;
    const origins = blame.lines.flatMap((position) => blame.origins[position] ?? []);
    const owners = [
      ...groupBy(origins.keys(), (line) => `${origins[line]?.revision}:${origins[line]?.path}`).values(),
    ].sort((a, b) => b.length - a.length);
    const [revisions, whole] = [[...blame.revisions], textOf(Buffer.from(blame.content))];
    const messages = new Map(revisions.map(({ revision, message }) => [revision, message]));
    await inParallel([...owners.entries()], async ([rank, lines]) => {
      const { path, revision } = origins[lines[0] ?? 0] ?? { path: null, revision: 0 };
      if (path === null) return;
      const isSkipped = request.skip?.some(([first, last]) => first <= revision && revision <= last) ?? false;
      try {
        const place = { path, revision };
        const leads = await this.leadsFrom(place, {
          isSkipped,
          rank,
          undone: revisionsUndoneBy(messages.get(revision)),
        });
        const then = leads.length > 0 ? alignLines(...this.keys(await this.textAt(place), whole)) : [];
        const open = new Set(lines);
        for (const lead of leads) {
          const led = [...open].filter((line) => lead.places.has(then[line] ?? -1));
          const earlier = led.length > 0 ? await this.earlierBlame(lead.place) : undefined;
          revisions.push(...(earlier?.revisions ?? []));
          for (const line of earlier ? led : []) {
            const origin = earlier?.origins[earlier.lines[lead.places.get(then[line] ?? -1) ?? -1] ?? -1];
            if (origin && open.delete(line))
              origins[line] = {
                ...origin,
                merges: [...origin.merges, ...(origins[line]?.merges ?? [])],
                caveat: lead.caveat ?? origin.caveat,
              };
          }
        }
      } catch (error) {
        if (!isServerFailure(error) && !hasCode(error, 'binary', 'too-large', 'not-found')) throw error;
        this.isCut ||= isServerFailure(error) && (isSkipped || request.moved === true);
      }
      for (const line of isSkipped ? lines : []) origins[line] &&= { ...origins[line], caveat: 'skipped' };
    });
    const { distinct, positions } = tabulate(origins);
    return {
      ...blame,
      origins: distinct,
      lines: positions,
      revisions: [...new Map(revisions.map((info) => [info.revision, info])).values()],
    };
  }

  private async leadsFrom(
    place: Location,
    { isSkipped, rank, undone }: { isSkipped: boolean; rank: number; undone: readonly number[] | undefined },
  ): Promise<Lead[]> {
    const { merges = true, moved } = this.request;
    const seeksUndo = merges && (undone !== undefined || rank < UNSPOKEN_UNDOS);
    if (moved && rank >= MOST.moves) this.isCut = true;
    const seeksMoves = moved && rank < MOST.moves;
    const { lineages } = this.resolved.snapshot;
    const stay = isSkipped || seeksUndo || seeksMoves ? lineages.stayAt(place.path, place.revision) : undefined;
    const versions = stay ? textVersions(lineages.history, { stay, revision: place.revision }).map(placeOf) : [];
    const previous = versions.at(-2);
    const leads = await Promise.all([
      seeksUndo ? this.undoLeads(versions, undone ?? []) : [],
      isSkipped && previous ? this.skipLeads(previous, place) : [],
      seeksMoves && stay ? this.moveLeads(previous, place, stay.branch.path) : [],
    ]);
    return leads.flat();
  }

  /** The last version may undo one that its message names, all since that one, or the one before it. */
  private async undoLeads(versions: readonly Location[], named: readonly number[]): Promise<Lead[]> {
    const last = versions.length - 1;
    const suspects = unique([
      ...versions.flatMap(({ revision }, position) => (named.includes(revision) ? position : [])),
      last - 1,
    ]);
    for (const position of suspects.filter((one) => one > 0 && one < last).slice(0, 3)) {
      const places = [position - 1, position, last - 1, last].flatMap((one) => versions[one] ?? []);
      const texts = await Promise.all(places.map((one) => this.textAt(one)));
      const isNamed = named.includes(places[1]?.revision ?? 0);
      if (!isNamed && !mayBalance(texts)) continue;
      const [first = [], second = [], third = [], fourth = []] = keysOf(texts, this.request.whitespace ?? false);
      const isUndone = isNamed || undoes([first, second], [third, fourth]) || undoes([first, third], [third, fourth]);
      const aligned = isUndone
        ? alignLines(first, fourth).flatMap((source, line) => (source < 0 ? [] : [[line, source] as const]))
        : [];
      if (places[0] && aligned.length > 0) return [{ place: places[0], places: new Map(aligned), caveat: null }];
    }
    return [];
  }

  private async skipLeads(previous: Location, place: Location): Promise<Lead[]> {
    const texts = await Promise.all([this.textAt(previous), this.textAt(place)]);
    const keys = this.keys(...texts);
    const { removed, added } = unmatchedIn(...keys);
    // It may also have sorted lines, or have changed no more than we overlook.
    const kept = alignLines(...keys).flatMap((source, line) => (source < 0 ? [] : [[line, source] as const]));
    const places = new Map([
      ...likePlaces(keys, keysOf(texts, true)),
      ...movedPlaces(keys[0], removed, keys[1], added),
      ...kept,
    ]);
    return [{ place: previous, places, caveat: 'skipped' }];
  }

  private async moveLeads(previous: Location | undefined, place: Location, branch: string): Promise<Lead[]> {
    const nothing = textOf(Buffer.alloc(0));
    const [old, now] = await Promise.all([previous ? this.textAt(previous) : nothing, this.textAt(place)]);
    const own = keysOf([old, now], false);
    const { added } = unmatchedIn(own[0] ?? [], own[1] ?? []);
    const changes = textChangesOf(this.resolved.snapshot.lineages, this.texts, {
      path: branch,
      revision: place.revision,
    });
    const others = changes.filter(({ before, after }) => before && after?.path !== place.path);
    if (others.length > MOST.filesOfAMove) this.isCut = true;
    const sources = [{ before: previous ?? null, after: place }, ...others.slice(0, MOST.filesOfAMove)];
    const leads = sources.map(async ({ before, after }): Promise<Lead[]> => {
      const texts = await Promise.all([before, after].map(async (one) => (one ? this.textAt(one) : nothing))).catch(
        (error: unknown) => {
          if (hasCode(error, 'binary', 'too-large', 'forbidden')) return [];
          throw error;
        },
      );
      const [from = [], to = [], ours = []] = keysOf([...texts, now], false);
      return before && texts.length > 0
        ? [{ place: before, places: movedPlaces(from, unmatchedIn(from, to).removed, ours, added), caveat: 'moved' }]
        : [];
    });
    return (await Promise.all(leads)).flat();
  }

  private keys(old: Text, now: Text): [string[], string[]] {
    const [before = [], after = []] = keysOf([old, now], this.request.whitespace ?? false);
    return [before, after];
  }

  private textAt(place: Location): Promise<Text> {
    return remember(this.read, JSON.stringify(place), async () => {
      if (!this.resolved.repository.verified && !(await this.texts.kept(place)))
        throw new LineageError(
          'unreachable',
          t(
            'Blame must fetch earlier versions of this file from the server. Try again when the server can be reached.',
          ),
        );
      return textOf(await this.texts.read(place, BLAMED));
    });
  }

  private async earlierBlame(place: Location): Promise<Blame | undefined> {
    const key = JSON.stringify(this.texts.writtenAt(place));
    const stay = this.resolved.snapshot.lineages.stayAt(place.path, place.revision);
    if (!this.blames.has(key) && this.blames.size >= MOST.blames) this.isCut = true;
    else if (stay)
      return remember(this.blames, key, () =>
        this.blameOf({ ...this.resolved, ...place, stay, local: undefined, warnings: [] }),
      );
    return undefined;
  }
}

export function furtherBlameOf(resolved: ResolvedTarget, question: Question, request: FurtherRequest): Promise<Blame> {
  return new FurtherBlame(resolved, question, request).answer();
}
