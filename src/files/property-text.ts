import { unique } from '../common/collections';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { compareUtf8, type Location } from '../common/paths';
import { NONE } from '../history/columns';
import { isGarbled, listProperties, type Properties, readProperties } from '../svn/properties';
import type { Question } from '../targets/question';
import type { LocatedTarget, ResolvedTarget } from '../targets/resolved-target';

/** All properties of a place. One that never had any costs no call. */
export async function propertiesAt(
  { snapshot, repository }: LocatedTarget,
  { svn, context }: Question,
  { path, revision }: Location,
): Promise<Properties> {
  const { history } = snapshot.lineages;
  const [arrival, place, { rootUrl }] = [history.trace(path, revision), { path, revision }, repository.key];
  if (!arrival || history.propertyOrigin(arrival, revision) === NONE) return new Map();
  const listed = repository.verified && (await listProperties(svn, rootUrl, [place], context.signal)).get(place);
  if (!listed)
    throw new LineageError(
      'forbidden',
      t('The properties of {path}@{revision} could not be read. Try again when the server can be reached.', place),
    );
  const wanted = [...listed.keys()].filter(isGarbled);
  const intact =
    wanted.length > 0
      ? (await readProperties(svn, rootUrl, [place], { wanted }, context.signal)).get(place)
      : undefined;
  return new Map([...listed].map(([name, value]) => [name, intact?.get(name) ?? value]));
}

export const namesIn = (...sides: readonly Properties[]): string[] =>
  unique(sides.flatMap((side) => [...side.keys()])).sort(compareUtf8);

/** As `svn proplist --verbose` lays them out, for one side of a diff. */
export async function propertyTextOf(resolved: ResolvedTarget, question: Question): Promise<string> {
  return spellProperties(await propertiesAt(resolved, question, resolved));
}

export function spellProperties(properties: Properties): string {
  return namesIn(properties)
    .map((name) => `${name}\n${(properties.get(name) ?? '').replace(/\n$/, '').replace(/^/gm, '    ')}\n`)
    .join('');
}
