import { createHash } from 'node:crypto';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { ConflictChoice, Proposal } from '../../results/conflicts';
import { ownStatOf, readBytes } from '../../system/disk';
import { keysOf } from '../../texts/line-keys';
import { textOf } from '../../texts/readings';
import { eachSide, type ThreeWays } from '../../texts/regions';
import { MOST_OPENED_BYTES } from '../../texts/texts';
import { unifiedDiff } from '../../texts/unified-diff';
import { hasLeftoverMarkers } from '../../working-copy/commit/markers';
import type { Discarded } from '../../working-copy/discarded';
import type { LockedWorkingCopy } from '../../working-copy/locked-working-copy';
import { resolveConflict } from '../../working-copy/resolving';
import { ifAtHand, type Victim } from '../victim';
import { ConflictedText } from './conflicted-text';
import { inPastMerges } from './past-merges';
import { keyOf, type Lessons, proposedFor } from './proposing';
import { inOtherMerges, remember, remembered } from './remembered';

const MARKER = /^[<|=>]{7}/;

/** A conflict in the content of a file. */
export class TextConflict {
  private constructor(
    private readonly victim: Victim,
    private readonly sides: ThreeWays<Buffer> | undefined,
    /** Nothing for content that has no lines. */
    private readonly text = sides && ConflictedText.of(sides),
  ) {}

  static async at(victim: Victim): Promise<TextConflict> {
    const files = victim.conflict.versions;
    const isAtHand = (file: string): boolean => (ownStatOf(file)?.size ?? Infinity) <= MOST_OPENED_BYTES;
    if (!files || !Object.values(files).every(isAtHand)) return new TextConflict(victim, undefined);
    const { base, mine, theirs } = eachSide(files, readBytes);
    return new TextConflict(victim, { base: await base, mine: await mine, theirs: await theirs });
  }

  /** All but the proposal. */
  get choices(): ConflictChoice[] {
    if (!this.victim.conflict.isBinary) return ['working', 'mine', 'theirs'];
    // Of a binary file svn keeps no copy of my side, so that is gone once it was merged as text.
    if (this.isMarkedUp) return ['working', 'theirs'];
    return ['mine', 'theirs', ...(this.text ? (['as-text'] as const) : []), 'working'];
  }

  /** Whether my side is known to be as the repository has it. */
  private get isCommitted(): boolean {
    const { merge, path } = this.victim;
    return merge?.runs.every(({ mixedWith }) => !mixedWith.includes(path)) ?? false;
  }

  private get isMarkedUp(): boolean {
    const { sides } = this;
    return sides !== undefined && hasLeftoverMarkers(sides.mine, [sides.base, sides.theirs], false);
  }

  async proposal(): Promise<(Proposal & { readonly text: Buffer }) | undefined> {
    const { text, sides, victim } = this;
    const proposed =
      text && !victim.conflict.isBinary ? proposedFor(text, await this.lessons(text), this.isCommitted) : undefined;
    if (!proposed || !sides) return undefined;
    const [old = [], now = []] = keysOf([textOf(sides.mine), textOf(proposed.text)], true);
    return {
      ...proposed,
      diff: unifiedDiff(old, now),
      fingerprint: createHash('sha1').update(proposed.text).digest('hex'),
    };
  }

  /** Says whether that has resolved it. `fingerprint` is that of the proposal which the user saw. */
  async resolve(
    wc: LockedWorkingCopy,
    accept: ConflictChoice,
    discarded: Discarded,
    { force, fingerprint }: { readonly force?: boolean; readonly fingerprint?: string },
  ): Promise<boolean> {
    const { text, victim } = this;
    const { path, conflict, statuses } = victim;
    const made =
      accept === 'as-text' ? text?.withMarkers() : accept === 'proposal' ? await this.proposed(fingerprint) : undefined;
    const isReplaced = accept !== 'working' && !(conflict.isBinary && accept === 'mine');
    if (isReplaced && (await this.holdsOwnWork())) await discarded.keep(wc, statuses, [path]);
    if (made) await wc.put(path, made, ownStatOf(wc.fileAt(path))?.mode);
    if (accept === 'as-text' && text?.conflicts.length) return false;
    const resolution = accept === 'theirs' ? 'theirs-full' : accept === 'mine' ? 'mine-full' : 'working';
    await resolveConflict(wc, path, { kind: 'text', resolution, force: force || made !== undefined });
    if (text && accept !== 'proposal' && !conflict.isBinary)
      await remember(victim.tools, { uuid: victim.uuid, path: conflict.path }, text, await readBytes(wc.fileAt(path)));
    return true;
  }

  private async proposed(fingerprint: string | undefined): Promise<Buffer> {
    const [proposal, { path }] = [await this.proposal(), this.victim];
    if (!proposal)
      throw new LineageError(
        'not-found',
        t('There is no proposed resolution for {path}. Edit the file, or choose your version or the incoming one.', {
          path,
        }),
      );
    if (fingerprint !== undefined && fingerprint !== proposal.fingerprint)
      throw new LineageError(
        'out-of-date',
        t('The proposal for {path} has changed since you saw it. Review it again.', { path }),
      );
    return proposal.text;
  }

  /** Whether the file may have what the repository does not: uncommitted work, or the beginning of a resolution. */
  private async holdsOwnWork(): Promise<boolean> {
    const { text, sides, victim } = this;
    const { wc, path } = victim;
    if (!ownStatOf(wc.fileAt(path))?.isFile()) return false;
    if (!text || !sides || !this.isCommitted) return true;
    const known = new Set([sides.base, sides.mine, sides.theirs].flatMap((content) => text.read(content)));
    return (
      victim.conflict.isBinary === true ||
      text.read(await readBytes(wc.fileAt(path))).some((line) => !known.has(line) && !MARKER.test(line))
    );
  }

  /** What is nearer to hand comes first, and spares the rest. */
  private async lessons(text: ConflictedText): Promise<Lessons> {
    const { tools, roots, site, uuid, info, index, conflict } = this.victim;
    const lessons = new Map([
      ...(await remembered(tools, uuid, text)),
      ...(await inOtherMerges(tools, { roots, rootUrl: site.rootUrl }, text)),
    ]);
    const [before, after] = info.conflictSources ?? [];
    if (!before || !after || conflict.isFromUpdate || text.conflicts.every((one) => lessons.has(keyOf(one))))
      return lessons;
    const past = index().then(({ located, question }) => inPastMerges(located, question, [before, after], text));
    return new Map([...((await ifAtHand(this.victim, past)) ?? []), ...lessons]);
  }
}
