import { groupBy } from '../../common/collections';
import type { Lineages } from '../../lineage/lineages';
import { isSameMoment, type Moment } from '../../lineage/moment';
import { inherits, isRecorded } from '../../record/file-status';
import { textVersion } from '../../texts/versions';
import type { FileChange } from '../changes/file-changes';
import type { KeptFinding } from './findings';
import { hasIt, type Judgement } from '../judge/judgements';
import type { TextInspector } from './text-inspector';

/** With no more distinct texts than this, all are looked at. */
const FEW_TEXTS = 12;

/** The branches and tags that show one text, and agree in their record. */
interface Group {
  readonly version: Moment;
  readonly isRecorded: boolean;
  readonly members: readonly [Judgement, ...Judgement[]];
}

function groupsOf({ history }: Lineages, judgements: readonly Judgement[]): Group[] {
  const entries = judgements.flatMap((judgement) => {
    const { file, held, text, status } = judgement;
    if (!file || held === 'deleted' || text !== null) return [];
    return [{ judgement, version: textVersion(history, file), isRecorded: isRecorded(status) === true }];
  });
  const groups = groupBy(entries, ({ version, isRecorded: has }) => `${has}:${version.revision}:${version.stay.path}`);
  return [...groups.values()].flatMap(([first, ...others]) =>
    first ? [{ ...first, members: [first.judgement, ...others.map(({ judgement }) => judgement)] }] : [],
  );
}

function apply(finding: KeptFinding, { isRecorded: has, members }: Group, isUntouched: boolean): void {
  const isAbsent =
    isUntouched || finding === 'absent' || finding === 'undone' || (!has && ['gone', 'rewritten'].includes(finding));
  for (const member of members) {
    member.text = finding === 'present' ? 'present' : isAbsent ? 'absent' : 'unclear';
    // What a merger wrote to resolve a conflict is not lacking on the branch that was merged.
    const isMixed = finding === 'mixed' && !member.hasOriginsOnly;
    member.isPartial = member.text === 'unclear' && (member.isPartial || isMixed);
    const hasCome = member.status === 'inherited' || member.mergeTouchedFile;
    if (has && hasCome && !isUntouched && (member.text === 'absent' || isMixed)) member.departure = 'unknown';
  }
}

/** Settles what the first look left open: when a change went, and whether a merge's own edits are there. */
async function lookFurther(
  { history }: Lineages,
  inspector: TextInspector,
  judgement: Judgement,
  change: Moment,
): Promise<boolean> {
  const { file, gain, departure, ownEdits } = judgement;
  if (!file) return true;
  if (departure === 'unknown' && gain) {
    const found = await inspector.departureOf(change, textVersion(history, file), gain);
    judgement.departure = found === 'never came' ? null : (found ?? departure);
    return found !== undefined;
  }
  if (ownEdits !== 'unknown') return true;
  const finding =
    judgement.text === 'present' ? 'present' : await inspector.findOwnEdits(change, textVersion(history, file));
  if (finding) judgement.ownEdits = finding === 'present' || finding === 'none' ? null : 'lacking';
  return finding !== undefined;
}

/** Of several changes that are asked about together, a later one may rewrite an earlier. It then speaks for both. */
async function sitesInForce(
  inspector: TextInspector,
  change: FileChange,
  all: readonly FileChange[],
): Promise<readonly Moment[]> {
  const last = all.findLast(
    (other) => other !== change && other.kind === 'edit' && inherits(other.moments[0], change.moments[0]),
  );
  const finding = last && (await inspector.find(change.moments[0], last.moments[0]));
  return last && finding && finding !== 'present' ? last.moments : change.moments;
}

/**
 * Fills in what the texts say of one changed file, and says whether all that matter could be had. Many old tags are
 * passed over where a later text on their line bears out the same record.
 */
export async function checkTexts(
  lineages: Lineages,
  inspector: TextInspector,
  change: FileChange,
  judgements: readonly Judgement[],
  changesOfFile: readonly FileChange[],
): Promise<boolean> {
  if (change.kind !== 'edit' && change.kind !== 'addition') return true;
  const moments = change.kind === 'edit' ? await sitesInForce(inspector, change, changesOfFile) : change.moments;
  const groups = groupsOf(lineages, judgements);
  const isFree = ({ version }: Group): boolean => moments.every((moment) => inspector.known(moment, version));
  const isUntouched = ({ version }: Group): boolean =>
    moments.some((moment) => inherits(moment, version) && !isSameMoment(moment, version));
  const predates = (group: Group): boolean => !group.isRecorded && isUntouched(group);
  const open = new Set(groups.filter((group) => !predates(group) || isFree(group)));
  let isComplete = true;

  async function findIn({ version, isRecorded: has, members }: Group): Promise<KeptFinding | undefined> {
    if (moments.some((moment) => inspector.known(moment, version) === 'present') && has) return 'present';
    const findings = await Promise.all(
      moments.map((moment) =>
        has ? inspector.findRecorded(moment, version, members[0].gain) : inspector.findUnrecorded(moment, version),
      ),
    );
    if (findings.includes('present')) return 'present';
    if (findings.includes(undefined)) return undefined;
    return findings.find((finding) => finding === 'unclear' || finding === 'rewritten') ?? findings[0];
  }
  async function lookAt(wanted: (group: Group) => boolean): Promise<number> {
    const chosen = [...open].filter(wanted);
    for (const group of chosen) open.delete(group);
    await Promise.all(
      chosen.map(async (group) => {
        const finding = await findIn(group);
        if (finding) apply(finding, group, isUntouched(group));
        else isComplete = false;
      }),
    );
    return chosen.length;
  }

  const candidates = groups.filter((group) => !predates(group));
  const laterAlike = (group: Group): Group[] =>
    candidates.filter(
      (other) => other !== group && other.isRecorded === group.isRecorded && inherits(other.version, group.version),
    );
  const isInDoubt = ({ branch, status, mergeTouchedFile }: Judgement): boolean =>
    branch.kind !== 'tag' || (status === 'merged' && !mergeTouchedFile);
  const tags = judgements.filter(({ branch }) => branch.kind === 'tag');
  tags.sort((left, right) => lineages.branches.madeIn(left.branch) - lineages.branches.madeIn(right.branch));

  // Each round may show that the record is wrong somewhere, which puts more texts in doubt.
  for (let count = 1; count > 0;) {
    const release = tags.find(hasIt);
    count = await lookAt((group) => {
      if (candidates.length <= FEW_TEXTS || isFree(group) || group.members.some(isInDoubt)) return true;
      const later = laterAlike(group);
      const isRefuted = later.some((other) => hasIt(other.members[0]) === !other.isRecorded);
      return later.length === 0 || isRefuted || (release !== undefined && group.members.includes(release));
    });
  }
  const further = await Promise.all(
    judgements.map((one) => lookFurther(lineages, inspector, one, moments[0] ?? change.moments[0])),
  );
  return isComplete && !further.includes(false);
}
