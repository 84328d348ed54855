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
      '{file} is damaged. Check "svn status" for a half-made merge or move. Copy what you need of your earlier edits from {folder}, then delete that file.',
      { file, folder: dirname(file) },
    ),
  );
}
