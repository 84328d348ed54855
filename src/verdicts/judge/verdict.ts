import { ascending, groupBy, unique } from '../../common/collections';
import { isRecorded } from '../../record/file-status';
import type { ContainmentStatus, TextVerdict } from '../../results/verdicts';
import { hasGone, hasIt, weakest, type Judgement } from './judgements';

/** Whether one branch or tree has some changes, all files taken together. */
export interface WholeVerdict {
  readonly status: ContainmentStatus;
  readonly text: TextVerdict | null;
  readonly has: boolean | null;
  readonly partial: boolean;
  /** None of it can apply there. */
  readonly moot: boolean;
  /** Those that count. */
  readonly judged: readonly Judgement[];
  readonly lacked: readonly Judgement[];
  /** Those that were taken out later, while the rest of their revision stayed. */
  readonly tidied: readonly Judgement[];
}

/** A port by hand answers for the change that it was made after, where the branch has it. */
function withPorts(all: readonly Judgement[]): readonly Judgement[] {
  const ports = all.filter(({ change }) => change.portOf);
  if (ports.length === 0) return all;
  const standsInFor = ({ change }: Judgement, port: Judgement): boolean =>
    (port.change.portOf?.includes(change.moments[0].revision) ?? false) &&
    (port.change.file.guid === change.file.guid || port.change.file.pathInBranch === change.file.pathInBranch);
  return all.flatMap((own) => {
    if (own.change.portOf) return [];
    const hasCome = own.status === 'inherited' || own.mergeTouchedFile;
    return (
      (hasCome && hasIt(own)
        ? undefined
        : ports.find((port) => standsInFor(own, port) && isRecorded(port.status) && hasIt(port))) ?? own
    );
  });
}

/** A change that came whole stays had while any of it is left. It is partial only if some of it never came. */
export function verdictOf(asked: readonly Judgement[]): WholeVerdict {
  const all = withPorts(asked);
  const applying = all.filter(({ isMoot }) => !isMoot);
  const judged = applying.length > 0 ? applying : all;
  const byRevision = groupBy(judged.some(hasGone) ? judged : [], ({ change }) => change.moments[0].revision);
  const tidied = new Set([...byRevision.values()].flatMap((parts) => (parts.some(hasIt) ? parts.filter(hasGone) : [])));
  const verdicts = judged.map((judgement) => (tidied.size > 0 && tidied.has(judgement)) || hasIt(judgement));
  const has = verdicts.includes(false) ? false : verdicts.includes(null) ? null : true;
  const isSplit = ({ isPartial, ownEdits, text }: Judgement): boolean =>
    isPartial || (ownEdits === 'lacking' && text !== 'absent');
  const partial = has === false && (verdicts.includes(true) || judged.some(isSplit));
  const [text = null, ...otherTexts] = unique(judged.map((judgement) => judgement.text)).filter(Boolean);
  return {
    status: weakest(judged.map(({ status }) => status)),
    text: otherTexts.length > 0 || ((partial || tidied.size > 0) && text) ? 'unclear' : text,
    has,
    partial,
    moot: applying.length === 0,
    judged,
    lacked: judged.filter((_, position) => verdicts[position] === false),
    tidied: [...tidied],
  };
}

/** The revisions that took some changes out, as far as they are known, oldest first. */
export function departuresOf(judgements: readonly Judgement[]): number[] {
  return unique(judgements.flatMap(({ departure }) => (typeof departure === 'number' ? departure : []))).sort(
    ascending,
  );
}
