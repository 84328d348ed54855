import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { joinPath } from '../../common/paths';
import { childrenOf, placeOfVersion, type Version } from '../../merging/plan/versions';
import { namedPaths } from '../../words/refusals';
import { namesOnDisk, ownStatOf, readBytes } from '../../system/disk';
import { alignLines, UNMATCHED } from '../../texts/alignment';
import { codecFor } from '../../texts/three-way';
import { ConflictedText, linesOf, withPlainEnd } from '../text/conflicted-text';
import type { Situation } from './situation';

/** Two files or folders of one name, put together. */
export interface Combination {
  /** The files that both have. */
  readonly texts: Map<string, Buffer>;
  /** Those of them with markers, as both have different lines in one place. */
  readonly clashing: string[];
  readonly onlyTheirs: Map<string, Version>;
  readonly onlyMine: string[];
}

/** The lines that both have stand in for the base that they lack. */
function together(mine: Buffer, theirs: Buffer): ConflictedText | undefined {
  const codec = codecFor([mine, theirs].filter(({ length }) => length > 0));
  if (!codec) return undefined;
  const [own = [], other = []] = [mine, theirs].map((content) => linesOf(codec.decode(content)));
  const positions = alignLines(other.map(withPlainEnd), own.map(withPlainEnd));
  const base = codec.encode(own.filter((_, line) => positions[line] !== UNMATCHED).join(''));
  return ConflictedText.of({ base, mine, theirs });
}

export async function combinationOf({ victim, history, texts }: Situation, top: Version): Promise<Combination> {
  const { wc } = victim;
  const found: Combination = { texts: new Map(), clashing: [], onlyTheirs: new Map(), onlyMine: [] };
  const unfit: string[] = [];
  async function walk(path: string, theirs: Version | undefined): Promise<unknown> {
    const stat = ownStatOf(wc.fileAt(path));
    if (!stat) return theirs && found.onlyTheirs.set(path, theirs);
    if (!theirs) found.onlyMine.push(path);
    else if (stat.isDirectory() !== history.isDirectory(theirs.arrival) || stat.isSymbolicLink())
      return unfit.push(path);
    else if (stat.isFile()) {
      const [own, other] = [await readBytes(wc.fileAt(path)), await texts.read(placeOfVersion(theirs))];
      const text = together(own, other);
      if (text?.conflicts.length) found.clashing.push(path);
      return text || own.equals(other) ? found.texts.set(path, text?.withMarkers() ?? own) : unfit.push(path);
    }
    const children = theirs ? childrenOf(history, theirs) : new Map<string, Version>();
    for (const name of stat.isDirectory() ? new Set([...children.keys(), ...(await namesOnDisk(wc.fileAt(path)))]) : [])
      await walk(joinPath(path, name), children.get(name));
    return undefined;
  }
  await walk(victim.path, top);
  // In a folder, nothing would tell a file that the user has put right from one that is yet to be combined.
  const paths = [...unfit, ...found.clashing.filter((path) => path !== victim.path)];
  if (paths.length > 0)
    throw new LineageError(
      'conflict',
      t('The two versions of {paths} cannot be combined. Rename yours, or take one side.', {
        paths: namedPaths(paths),
      }),
    );
  return found;
}
