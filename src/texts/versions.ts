import { required } from '../common/errors';
import type { Location } from '../common/paths';
import { ancestry, type Arrival, type History } from '../history/history';
import { isSameMoment, type Moment } from '../lineage/moment';

/** The moments in a file's past that wrote its text, oldest first. */
export function textVersions(history: History, { stay, revision }: Moment): Moment[] {
  return ancestry(stay, revision)
    .reverse()
    .flatMap(({ arrival, through }) =>
      history.textRevisions(arrival, through).map((written) => ({ stay: arrival, revision: written })),
    );
}

/** The moment that wrote the text which a file has. A thousand tags of one text share it. */
export function textVersion(history: History, { stay, revision }: Moment): Moment {
  const written = history.textRevisions(stay, revision).at(-1);
  if (written !== undefined) return { stay, revision: written };
  return textVersion(history, { stay: required(stay.source, 'source of a copy'), revision: stay.sourceRevision });
}

/** The text that a change started from. Nothing for an addition. */
export function versionBefore(history: History, { stay, revision }: Moment): Moment | undefined {
  if (revision > stay.first) return textVersion(history, { stay, revision: revision - 1 });
  return stay.source && textVersion(history, { stay: stay.source, revision: stay.sourceRevision });
}

/** Like `textVersion`, for a file whose family need not be known. */
export function textPlace(history: History, file: Arrival, revision: number): Location {
  const written = history.textRevisions(file, revision).at(-1);
  if (written !== undefined) return { path: file.path, revision: written };
  return textPlace(history, required(file.source, 'source of a copy'), file.sourceRevision);
}

/** The texts before and after each unbroken run of some changes. An addition has none before it. */
export function runsOf(history: History, changes: readonly Moment[]): [Moment | undefined, Moment][] {
  const runs: [Moment | undefined, Moment][] = [];
  for (const change of changes.toSorted((a, b) => a.revision - b.revision)) {
    if (!isSameMoment(textVersion(history, change), change)) continue;
    const before = versionBefore(history, change);
    const run = runs.find(([, last]) => isSameMoment(last, before));
    if (run) run[1] = change;
    else runs.push([before, change]);
  }
  return runs;
}
