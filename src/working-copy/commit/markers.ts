const MARKER = /^(?:<{7}|>{7}|\|{7})(?: .*)?$|^={7}$/gm;

function markersIn(text: Buffer | undefined): string[] {
  return text?.toString('latin1').match(MARKER) ?? [];
}

/**
 * Whether a text has conflict markers that none of its clean versions has. Their labels are in the language of `svn`, or
 * of an editor. Where no conflict is known of, only a pair counts, as a line of equals signs may be a heading.
 */
export function hasLeftoverMarkers(
  text: Buffer,
  clean: readonly (Buffer | undefined)[],
  hadConflict: boolean,
): boolean {
  const found = markersIn(text);
  const known = found.length > 0 ? clean.map(markersIn) : [];
  const countIn = (markers: readonly string[], line: string): number => markers.filter((one) => one === line).length;
  const fresh = found.filter((line) => known.every((markers) => countIn(markers, line) < countIn(found, line)));
  return hadConflict ? fresh.length > 0 : ['<', '>'].every((sign) => fresh.some((line) => line.startsWith(sign)));
}
