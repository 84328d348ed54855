import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { parseSpans, type Span } from '../../verdicts/changes/change-query';
import { SECTION } from '../configuration';
import { inform } from '../messages';

const SETTING = 'blameSkip';

const listed = (): unknown[] => [vscode.workspace.getConfiguration(SECTION).get<unknown>(SETTING) ?? []].flat();

export function skippedRevisions(): Span[] {
  return listed().flatMap((entry) => {
    const spans = typeof entry === 'string' || typeof entry === 'number' ? parseSpans(String(entry)) : undefined;
    if (spans) return spans;
    throw new LineageError(
      'invalid-setting',
      t(
        'The setting {section}.{setting} must list revisions, such as [9009, "120-125"], but it contains {entry}. Correct the setting.',
        {
          section: SECTION,
          setting: SETTING,
          entry: JSON.stringify(entry),
        },
      ),
    );
  });
}

/** In the workspace's settings, which a team can share. */
export async function skipRevision(revision: number): Promise<void> {
  if (!vscode.workspace.workspaceFolders)
    throw new LineageError(
      'invalid-input',
      t('Skipped revisions are saved in the workspace settings. Open the working copy as a folder first.'),
    );
  await vscode.workspace
    .getConfiguration(SECTION)
    .update(SETTING, [...new Set([...listed(), revision])], vscode.ConfigurationTarget.Workspace);
  inform(
    t('Blame now skips r{revision}. To undo that, remove it from the workspace setting {section}.{setting}.', {
      revision,
      section: SECTION,
      setting: SETTING,
    }),
  );
}
