import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import type { LocalPath, Url } from '../common/paths';
import { pathOfUrl, urlOf } from '../svn/urls';
import { writePrivately } from '../system/private-files';

const schema = v.pipe(v.string(), v.parseJson(), v.array(v.tuple([v.string(), v.string()])));

/** Where URLs led when their servers were last asked, which is all there is to go by offline. */
export class Redirects {
  private constructor(
    private readonly file: LocalPath,
    private known: readonly (readonly [from: Url, to: Url])[],
  ) {}

  static async read(cacheDirectory: LocalPath): Promise<Redirects> {
    const file = join(cacheDirectory, 'redirects.json');
    const parsed = v.safeParse(schema, await readFile(file, 'utf8').catch(() => ''));
    return new Redirects(file, parsed.success ? parsed.output : []);
  }

  follow(url: Url): Url {
    for (const [from, to] of this.known) {
      const below = pathOfUrl(from, url);
      if (below !== undefined) return urlOf(to, below);
    }
    return url;
  }

  /** Notes where a URL has just led, which may be to itself. */
  async learn(from: Url, to: Url): Promise<void> {
    if (this.follow(from) === to) return;
    const others = this.known.filter(
      ([other]) => pathOfUrl(other, from) === undefined && pathOfUrl(from, other) === undefined,
    );
    this.known = from === to ? others : [[from, to], ...others];
    // It still holds in memory, and the index reports a cache that cannot be written.
    await writePrivately(this.file, JSON.stringify(this.known)).catch(() => undefined);
  }
}
