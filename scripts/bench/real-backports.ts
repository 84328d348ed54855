import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unique } from '../../src/common/collections';
import type { PastMerge } from '../../src/conflicts/text/past-merges';
import { eachSide, type ThreeWays } from '../../src/texts/regions';

/** One file of a backport that does not merge by lines. */
export interface RealConflict extends PastMerge {
  readonly revision: number;
  readonly path: string;
  /** The revision of the trunk that made each change. */
  readonly merged: readonly number[];
}

interface Commit {
  readonly revision: number;
  readonly message: string;
  /** The blobs of each modified file. */
  readonly files: Map<string, [string, string]>;
}

/** The maintainers' list of votes changes with each backport, and is never merged. */
const VOTES = 'STATUS';

/** The revisions were numbered anew when the project moved to Apache, and older messages have the old numbers. */
const IMPORT_OFFSET = 840_074;

/** Reads the backports in a Git mirror of Apache Subversion. Git's own merge says which have a conflict. */
export class Mirror {
  constructor(
    private readonly folder: string,
    private readonly scratch: string,
  ) {}

  *conflicts(): Generator<RealConflict> {
    const branches = this.git('for-each-ref', '--format=%(refname)').toString().split('\n');
    const named = (name: string): string => branches.find((ref) => ref.endsWith(`/${name}`)) ?? name;
    const trunk = new Map(this.commits(named('trunk')).map((commit) => [commit.revision, commit]));
    const releases = unique(branches.flatMap((ref) => /\/(1\.\d+\.x)$/.exec(ref)?.[1] ?? []));
    for (const { revision, message, files } of releases.flatMap((name) =>
      this.commits(`${named('trunk')}..${named(name)}`),
    )) {
      const [subject = '', list = ''] = message.split(/\n\s*\n/);
      if (!/\b(merged?|(back)?port(ed)?)\b[^]*\btrunk\b/i.test(subject)) continue;
      const numbers = `${subject} ${/group/.test(subject) ? list.split('\n')[0] : ''}`.match(/(?<=\br?)\d{4,}/g) ?? [];
      const listed = unique(
        numbers.map((number) => Number(number) + (Number(number) < IMPORT_OFFSET ? IMPORT_OFFSET : 0)),
      ).sort((a, b) => a - b);
      for (const [path, [before, after]] of files) {
        const merged = listed.filter((number) => trunk.get(number)?.files.has(path));
        const steps = merged.map((number) => trunk.get(number)?.files.get(path) ?? []);
        const isPlain = steps.every(([old], position) => old === (steps[position - 1]?.[1] ?? before));
        if (isPlain || path === VOTES) continue;
        const [mine = Buffer.alloc(0), committed = mine, ...versions] = this.blobs([before, after, ...steps.flat()]);
        const changes = steps.map((_, at) => [versions[2 * at] ?? mine, versions[2 * at + 1] ?? mine] as const);
        const outcome = changes.reduce<Buffer | undefined>(
          (text, [base, theirs]) => text && this.merged({ base, mine: text, theirs }),
          mine,
        );
        if (!outcome) yield { revision, path, merged, mine, committed, changes };
      }
    }
  }

  /** Nothing for a conflict. */
  private merged(sides: ThreeWays<Buffer>): Buffer | undefined {
    const files = eachSide({ base: 'base', mine: 'mine', theirs: 'theirs' } as const, (side) => {
      writeFileSync(join(this.scratch, side), sides[side]);
      return join(this.scratch, side);
    });
    const { status, stdout } = spawnSync('git', ['merge-file', '-p', files.mine, files.base, files.theirs], {
      maxBuffer: 2 ** 28,
    });
    return status === 0 ? stdout : undefined;
  }

  private commits(range: string): Commit[] {
    const log = this.git('log', '--first-parent', '--raw', '--no-abbrev', '--no-renames', '--format=%x00%B%x01', range);
    return log
      .toString()
      .split('\0')
      .slice(1)
      .map((entry) => {
        const [message = '', raw = ''] = entry.split('\x01');
        const rows = [...raw.matchAll(/^:\d+ \d+ (\w+) (\w+) M\t(.*)$/gm)];
        return {
          revision: Number(/^git-svn-id: \S+@(\d+)/m.exec(message)?.[1]),
          message,
          files: new Map(rows.map(([, old = '', now = '', path = '']) => [path, [old, now]])),
        };
      });
  }

  private blobs(ids: readonly string[]): Buffer[] {
    const all = execFileSync('git', ['cat-file', '--batch'], {
      cwd: this.folder,
      input: ids.join('\n'),
      maxBuffer: 2 ** 30,
    });
    let at = 0;
    return ids.map(() => {
      const start = all.indexOf('\n', at) + 1;
      const size = Number(all.toString('latin1', at, start).split(' ')[2] ?? 0);
      at = start + size + 1;
      return all.subarray(start, start + size);
    });
  }

  private git(...args: string[]): Buffer {
    return execFileSync('git', args, { cwd: this.folder, maxBuffer: 2 ** 30 });
  }
}
