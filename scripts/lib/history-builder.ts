import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { svnEnvironment } from '../../src/svn/locale';
import { canonicalUrl, urlOf } from '../../src/svn/urls';

/** One action of a commit, as arguments for `svnmucc`. */
export type Step = (repository: LocalRepository) => string[];

export interface CommitFacts {
  readonly message?: string;
  readonly author?: string;
  readonly date?: string;
}

/** Runs one of Subversion's programs and gives its output. */
export function tool(
  program: string,
  args: readonly string[],
  options: { cwd?: string; input?: Buffer | string } = {},
): string {
  return execFileSync(program, args, {
    ...options,
    env: svnEnvironment(),
    encoding: 'utf8',
    stdio: 'pipe',
    maxBuffer: 2 ** 30,
  });
}

export function svn(cwd: string | undefined, ...args: string[]): string {
  return tool('svn', ['--non-interactive', ...args], { cwd });
}

/** A repository on this machine that a script or a test writes a history into. */
export class LocalRepository {
  readonly url: string;
  private scratch = '';
  private fileCount = 0;

  constructor(readonly folder: string) {
    this.url = canonicalUrl(pathToFileURL(folder).href);
  }

  static create(folder: string): LocalRepository {
    mkdirSync(dirname(folder), { recursive: true });
    tool('svnadmin', ['create', folder]);
    return new LocalRepository(folder);
  }

  get head(): number {
    return Number(tool('svnlook', ['youngest', this.folder]));
  }

  /** `path` may end in `@REV`, which is kept. */
  urlOf(path: string): string {
    const [, name = '', peg = ''] = /^(.*?)(@\d+)?$/s.exec(path) ?? [];
    return urlOf(this.url, name) + peg;
  }

  commit(steps: Step | readonly Step[], facts: CommitFacts = {}): number {
    const output = this.withScratch(() => {
      const args = [steps].flat().flatMap((step) => step(this));
      const options = [
        '--non-interactive',
        '-u',
        facts.author ?? 'dev',
        '-F',
        this.fileWith(facts.message ?? 'A change'),
      ];
      return tool('svnmucc', [...options, '-X', this.fileWith(args.join('\n'))]);
    });
    const revision = Number(/^r(\d+)/.exec(output)?.[1]);
    if (facts.date !== undefined) this.setRevisionProperty(revision, 'svn:date', `${facts.date}T10:30:00.000000Z`);
    return revision;
  }

  setRevisionProperty(revision: number, name: string, value: string): void {
    this.withScratch(() => tool('svnadmin', ['setrevprop', this.folder, `-r${revision}`, name, this.fileWith(value)]));
  }

  checkout(path: string, folder: string, ...options: string[]): string {
    svn(undefined, 'checkout', '--quiet', ...options, this.urlOf(path), folder);
    return folder;
  }

  /** A file that lasts until the commit is made. */
  fileWith(content: string | Buffer): string {
    const file = join(this.scratch, String(this.fileCount++));
    writeFileSync(file, content);
    return file;
  }

  private withScratch(work: () => string): string {
    this.scratch = mkdtempSync(`${this.folder}-`);
    try {
      return work();
    } finally {
      rmSync(this.scratch, { recursive: true });
    }
  }
}

let writes = 0;

export function mkdir(...paths: string[]): Step {
  return (repository) => paths.flatMap((path) => ['mkdir', repository.urlOf(path)]);
}

/** Adds or changes a file. Without content, it gets a text that no other file has. */
export function put(path: string, content?: string | Buffer): Step {
  return (repository) => ['put', repository.fileWith(content ?? `text ${++writes}\n`), repository.urlOf(path)];
}

export function remove(path: string): Step {
  return (repository) => ['rm', repository.urlOf(path)];
}

/** `source` may end in `@REV`. */
export function copy(source: string, path: string): Step {
  const [, name = '', revision = 'HEAD'] = /^(.*?)(?:@(\d+))?$/s.exec(source) ?? [];
  return (repository) => ['cp', revision, repository.urlOf(name), repository.urlOf(path)];
}

export function move(source: string, path: string): Step {
  return (repository) => [...copy(source, path)(repository), ...remove(source)(repository)];
}

/** Null deletes the property. */
export function setProperty(path: string, name: string, value: string | null): Step {
  return (repository) =>
    value === null
      ? ['propdel', name, repository.urlOf(path)]
      : ['propsetf', name, repository.fileWith(value), repository.urlOf(path)];
}
