import { dirname } from 'node:path';
import * as v from 'valibot';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';

export function parseJournal<Notes>(file: LocalPath, bytes: Buffer, schema: v.GenericSchema<unknown, Notes>): Notes {
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), bytes.toString());
  if (parsed.success) return parsed.output;
  throw new LineageError(
    'invalid-input',
    t(
      '{file} is damaged. Run "svn status" to check for an unfinished merge or move. Copy any of your earlier edits that you need from {folder}, then delete the damaged file.',
      { file, folder: dirname(file) },
    ),
  );
}
