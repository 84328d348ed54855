import { readFile, rm, utimes } from 'node:fs/promises';
import { setTimeout as pause } from 'node:timers/promises';
import * as v from 'valibot';
import { LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { exists, statOf } from './disk';
import { writePrivately } from './private-files';
import { isRunning } from './processes';

const BEAT_MS = 500;
/** A journal that is not touched for this many beats has no writer, whoever has its process ID by now. */
const BEATS_MISSED = 8;

/** A path that cannot lead out of the working copy, whoever wrote the journal. */
export const innerPath = v.pipe(
  v.string(),
  v.check((text) =>
    text.split(process.platform === 'win32' ? /[\\/]/ : '/').every((name) => !['', '.', '..', '.svn'].includes(name)),
  ),
);

/** The note of some work on a working copy. It lies in there, so that the editor can finish what the command line began. */
export class Journal<Content extends { readonly pid: number }> {
  constructor(
    readonly file: LocalPath,
    private readonly schema: v.GenericSchema<unknown, Content>,
    /** What to do if it is damaged. */
    private readonly advice: string,
  ) {}

  async read(): Promise<Content | undefined> {
    if (!exists(this.file)) return undefined;
    const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), this.schema), await readFile(this.file, 'utf8'));
    if (parsed.success) return parsed.output;
    throw new LineageError('invalid-input', t('{file} is damaged. {advice}', { file: this.file, advice: this.advice }));
  }

  /** Gives the cause if it could not be saved. */
  async save(content: Omit<Content, 'pid'>): Promise<string | undefined> {
    try {
      await writePrivately(this.file, JSON.stringify({ ...content, pid: process.pid }));
      return undefined;
    } catch (error) {
      // Its own advice is about the cache folder.
      const [cause] = messageOf(error).split(/(?<=[)）])(?:\. |。)/);
      return t('{cause}. Free some space in the working copy, or make it writable', { cause: cause ?? '' });
    }
  }

  /** Whether another process is at work on it. */
  async isHeldBy({ pid }: Content): Promise<boolean> {
    if (pid === process.pid || !isRunning(pid)) return false;
    const first = statOf(this.file)?.mtimeNs;
    for (let beat = 0; beat < BEATS_MISSED; beat++) {
      await pause(BEAT_MS);
      if (statOf(this.file)?.mtimeNs !== first) return true;
    }
    return false;
  }

  /** Shows other processes that the work is alive, for as long as it takes. */
  async whileWorking<Result>(work: () => Promise<Result>): Promise<Result> {
    const timer = setInterval(() => void utimes(this.file, new Date(), new Date()).catch(() => undefined), BEAT_MS);
    return work().finally(() => clearInterval(timer));
  }

  close(): Promise<void> {
    return rm(this.file, { force: true });
  }
}
