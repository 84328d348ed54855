import type { BranchPath, Location, Url } from '../../common/paths';
import type { Arrival } from '../../history/history';
import { pegged } from '../../svn/urls';
import { quote, type Shell } from '../../system/shell-quoting';
import type { Span } from '../../verdicts/changes/change-query';

/** cmd takes no line longer than 8,191 characters. */
const SPANS_PER_COMMAND = 300;

/** Left to itself, `svn` follows some renames and not others, and the commands after it would then apply a change twice. */
const POSTPONE = '--accept postpone';

/** Commands for the user to run in the root of a working copy, which may hold uncommitted work. We never run them. */
export class MergeCommands {
  constructor(
    private readonly rootUrl: Url,
    private readonly shell: Shell,
  ) {}

  ofSpans(source: Location, spans: readonly Span[], target: BranchPath = '.', ...flags: string[]): string[] {
    // PowerShell would read a bare 5,7 as an array.
    const options = spans.map(([first, last]) => (first === last ? `-c ${first}` : `-c ${first}-${last}`));
    return Array.from({ length: Math.ceil(options.length / SPANS_PER_COMMAND) }, (_, part) => {
      const changes = [...flags, ...options.slice(part * SPANS_PER_COMMAND, (part + 1) * SPANS_PER_COMMAND)].join(' ');
      return `svn merge ${changes} ${this.url(source, target)} ${this.local(target)} ${POSTPONE}`;
    });
  }

  /** Merges the changes of one file into itself under another name. The peg finds a source that has since been renamed. */
  ofFile({ path, first, source, sourceRevision }: Arrival, revisions: readonly number[], target: BranchPath): string[] {
    const spans = revisions.map((revision): Span => [revision, revision]);
    if (!target.includes('@')) return this.ofSpans({ path, revision: revisions.at(-1) ?? 0 }, spans, target);
    return revisions.map((revision) => {
      const before =
        revision === first && source
          ? { path: source.path, revision: sourceRevision }
          : { path, revision: revision - 1 };
      return this.between(before, { path, revision }, target);
    });
  }

  between(left: Location, right: Location, target: BranchPath, ...options: string[]): string {
    return [
      'svn merge',
      ...options,
      this.url(left, target),
      this.url(right, target),
      this.local(target),
      POSTPONE,
    ].join(' ');
  }

  on(command: 'resolve --accept working' | 'delete --keep-local', target: BranchPath): string {
    return `svn ${command} ${this.local(target.includes('@') ? `${target}@` : target)}`;
  }

  /** Each runs only if the one before it has worked. No such line suits both cmd and PowerShell, which may get cmd's. */
  inTurn(commands: readonly string[]): string[] {
    if (this.shell === 'cmd' || commands.length < 2) return [...commands];
    if (this.shell === 'posix') return [commands.join(' && ')];
    return [commands.reduceRight((rest, command) => `${command}; if ($?) { ${rest} }`)];
  }

  /** Only a merge of two whole URLs accepts an @ in its target. */
  private url({ path, revision }: Location, target: BranchPath): string {
    return quote(pegged(target.includes('@') ? this.rootUrl : '^', path, revision), this.shell);
  }

  private local(target: BranchPath): string {
    return target === '.' ? target : quote(target === '' || /^[-^]/.test(target) ? `./${target}` : target, this.shell);
  }
}
