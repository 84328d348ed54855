/** A name or a folder that either side may have changed. Nothing if both did, each in its own way. */
export function mergedPart<Part>(old: Part, ours: Part, theirs: Part): Part | undefined {
  return theirs === old ? ours : ours === old || ours === theirs ? theirs : undefined;
}
