import { isAbsolute } from 'node:path';
import { LineageError } from '../common/errors';
import type { LocalPath, Url } from '../common/paths';
import type { Engine } from '../engine/api';
import { isUrl, pathOfUrl, serverOf } from '../svn/urls';
import { isAtOrBelow, realPath } from '../system/local-paths';
import type { CallContext } from '../targets/environment';
import type { LocalTarget, UrlTarget } from '../targets/target';
import { workingCopyRootOf } from '../targets/working-copies';

type Home = LocalTarget | UrlTarget;

const nameOf = (target: Home): string => (target.kind === 'url' ? target.url : target.path);

/** The working copies and repositories that the server was started for. */
export class Reach {
  private readonly rootsOfUrls = new Map<Url, Url>();

  constructor(
    private readonly engine: Engine,
    private readonly homes: readonly Home[],
  ) {}

  /** Where the first target is a URL, names are taken from there. */
  async spelledOut(typed: string, context: CallContext): Promise<string> {
    const [home] = this.homes;
    if (home?.kind !== 'url' || isUrl(typed) || isAbsolute(typed)) return typed;
    return typed.startsWith('^') ? `${await this.rootOf(home, context)}/${typed.slice(1)}` : `${home.url}/${typed}`;
  }

  async admit(target: Home, context: CallContext): Promise<void> {
    if (await (target.kind === 'url' ? this.hasUrl(target.url, context) : this.hasPath(target.path, context))) return;
    throw new LineageError(
      'forbidden',
      `${nameOf(target)} is outside what this server was started for: ${this.homes.map(nameOf).join(', ')}. Give a path or URL there, or ask the user to start it as "svn-lineage mcp WORKING-COPY-OR-URL".`,
    );
  }

  private async hasPath(path: LocalPath, context: CallContext): Promise<boolean> {
    const real = realPath(path);
    const roots = this.homes.flatMap((home) => (home.kind === 'local' && workingCopyRootOf(realPath(home.path))) || []);
    const own = workingCopyRootOf(real);
    if (own === undefined || !roots.some((root) => isAtOrBelow(real, root))) return false;
    // An external, or a checkout inside this one, may be of another repository.
    return roots.includes(own) || this.hasUrl(await this.engine.rootUrl({ workingCopy: own }), context);
  }

  private async hasUrl(url: Url, context: CallContext): Promise<boolean> {
    const isBelow = (root: Url): boolean => pathOfUrl(root, url)?.split(/[\\/]/).includes('..') === false;
    if (this.homes.some((home) => home.kind === 'url' && isBelow(home.url))) return true;
    for (const home of this.homes) {
      const mayHoldIt = home.kind === 'url' ? serverOf(home.url) === serverOf(url) : workingCopyRootOf(home.path);
      if (mayHoldIt && isBelow(await this.rootOf(home, context))) return true;
    }
    return false;
  }

  private async rootOf(home: Home, context: CallContext): Promise<Url> {
    if (home.kind === 'local') return this.engine.rootUrl({ workingCopy: home.path });
    const root =
      this.rootsOfUrls.get(home.url) ?? (await this.engine.sync({ target: home, forOffline: false }, context)).rootUrl;
    this.rootsOfUrls.set(home.url, root);
    return root;
  }
}
