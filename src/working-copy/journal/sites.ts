import type { Site } from './format';

interface Sited {
  readonly site: Site;
}

/** Those notes of a journal that are about one folder. */
export function at<Note extends Sited>({ top }: Site, notes: readonly Note[]): Note[] {
  return notes.filter(({ site }) => site.top === top);
}

export function beside<Note extends Sited>({ top }: Site, notes: readonly Note[]): Note[] {
  return notes.filter(({ site }) => site.top !== top);
}
