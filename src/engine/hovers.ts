import { groupBy } from '../collections';
import { LineageError, messageOf } from '../errors';
import type { LocalPath } from '../paths';
import type { EngineEvents } from './api';
import { nameGuids } from './guid-uris';
import type { PropertyFetcher } from './property-fetcher';
import type { Hover } from './results';
import { hoverLines } from './story';
import type { Site, Subject, Subjects } from './subjects';
import { localTarget } from './target';

export interface HoverSources {
  readonly subjects: Subjects;
  readonly fetcherFor: (site: Site, mayFetch: boolean) => PropertyFetcher;
  readonly events: EngineEvents;
  /** Runs work that outlives the call. */
  readonly inBackground: (work: () => Promise<void>) => void;
}

/** Answers from what is in the index. What that lacks is fetched afterwards, and announced if it changes a hover. */
export async function hoversFor(sources: HoverSources, paths: readonly LocalPath[]): Promise<(Hover | null)[]> {
  const { subjects, fetcherFor, events } = sources;
  const unsure: { subject: Subject; uri: string }[] = [];
  const hovers: (Hover | null)[] = [];

  for (const path of paths) {
    try {
      const subject = await subjects.subjectOf(localTarget(path));
      const { guid } = subject.stay;
      const { nameOf, caveat } = await nameGuids(subject, fetcherFor(subject, false), () => [guid]);
      const { uri } = nameOf(guid);
      if (caveat !== undefined) unsure.push({ subject, uri });
      hovers.push({ text: hoverLines(subject, uri).join('\n'), isShared: false });
    } catch (error) {
      if (!(error instanceof LineageError)) events.onLog?.(`No hover for ${path}: ${messageOf(error)}`);
      hovers.push(null);
    }
  }

  for (const group of groupBy(unsure, ({ subject }) => subject.snapshot).values()) {
    const site = group[0]?.subject;
    if (!site?.repository.verified) continue;
    sources.inBackground(async () => {
      const { nameOf } = await nameGuids(site, fetcherFor(site, true), () => group.map(({ subject }) => subject.stay.guid));
      if (group.some(({ subject, uri }) => nameOf(subject.stay.guid).uri !== uri)) events.onChange?.();
    });
  }
  return hovers;
}
