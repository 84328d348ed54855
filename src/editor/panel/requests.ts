import { homedir } from 'node:os';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf, type LocalPath, type Location } from '../../common/paths';
import type { Engine } from '../../engine/api';
import type { LineageRequest, Request } from '../../protocol';
import type { Lineage } from '../../results/identity';
import type { RepositoryKey } from '../../results/repository';
import type { Containment } from '../../results/verdicts';
import { shellOf } from '../../system/shell-quoting';
import type { CallContext } from '../../targets/environment';
import { historyTarget, localTarget, type HistoryTarget } from '../../targets/target';
import { parseQuery } from '../../verdicts/changes/change-query';
import { inform } from '../messages';
import { FileActions } from '../old-content/file-actions';
import type { Services } from '../services';
import { changeShares } from '../shares/commands';
import { indexOf } from './views';
import type { Visit } from './visits';

export interface Shown {
  readonly visit: Visit;
  readonly lineage: Lineage;
  /** Where files open, so that they do not cover the panel. */
  readonly editorColumn: vscode.ViewColumn;
  /** Aborted when the panel moves on. */
  readonly signal: AbortSignal;
}

/** Answers a request about the lineage on show. The webview names places only: the repository is the host's to say. */
export async function answer(
  services: Services,
  { visit, lineage, editorColumn, signal }: Shown,
  request: LineageRequest,
): Promise<unknown> {
  const { engine, log } = services;
  const { identity } = lineage;
  const workingCopy = indexOf(services, visit)?.root;
  const actions = new FileActions(services, workingCopy, { viewColumn: editorColumn });
  const fromList = new FileActions(services, workingCopy, { viewColumn: editorColumn, preserveFocus: true });
  const context = { signal, onWarning: (message: string) => log.warn(message) };
  const at = (place: Location): HistoryTarget => historyTarget(identity.repository, place);
  const pairOf = ({
    pair: [one, other],
  }: {
    pair: readonly [Location, Location];
  }): Record<'target' | 'other', HistoryTarget> => ({
    target: at(one),
    other: at(other),
  });
  const { target } = visit;
  const ownFile = target.kind === 'local' ? target.path : undefined;
  const shell = shellOf(vscode.env.shell, process.platform);

  switch (request.type) {
    case 'details':
      return engine.revisionDetails({ target: at(identity), revision: request.revision });
    case 'merges': {
      const warnings: string[] = [];
      const ask = visit.isProject ? engine.projectMerges : engine.merges;
      return { edges: await ask({ target }, { signal, onWarning: (message) => warnings.push(message) }), warnings };
    }
    case 'tickets':
      return engine.tickets({ target, revisions: request.revisions }, context);
    case 'revisions':
      return engine.revisions({ target, revisions: request.revisions });
    case 'unmergedRevisions':
      return engine.unmergedRevisions({ ...pairOf(request), checkTexts: request.checkTexts }, context);
    case 'mergePlan':
      return engine.mergePlan({ ...pairOf(request), revisions: request.revisions, shell }, context);
    case 'compareTrees':
      return engine.compare(
        { ...pairOf(request), fetch: request.check !== 'nothing', checkTexts: request.check === 'all' },
        context,
      );
    case 'mergedInWorkingCopy':
      return workingCopy === undefined ? [] : mergedInWorkingCopy(engine, pairOf(request), workingCopy, context);
    case 'releaseNotes':
      return engine.releaseNotes({ ...pairOf(request), checkTexts: request.checkTexts }, context);
    case 'ticketGrid': {
      const { from, ticket: search, checkTexts } = request;
      const effort = checkTexts ? 'all' : search === undefined ? 'none' : 'suspects';
      return engine.ticketGrid({ target: at(from), others: [], search, effort }, context);
    }
    case 'unmerged':
      return engine.unmerged({ target: at(request.place), paths: request.paths, shell }, context);
    case 'shares': {
      const warnings: string[] = [];
      const lists =
        identity.uncommittedRevision === null && !visit.isProject
          ? await engine.shares({ target }, { signal, onWarning: (message) => warnings.push(message) })
          : [];
      return { lists, warnings: warnings.filter((message) => !lists.some((list) => list.warnings.includes(message))) };
    }
    case 'guesses':
      return engine.renameGuesses({ target }, context);
    case 'open':
      return actions.open(at(request.place));
    case 'compare':
      return actions.compare(at(request.left), at(request.right));
    case 'comparePrevious':
      return fromList.compareWithPrevious(at(request.place));
    case 'compareWorking':
      return actions.compareWithWorking(at(request.place), ownFile);
    case 'openFiles': {
      const [only, other] = request.files;
      return only && !other
        ? fromList.showDiff(identity.repository, only)
        : actions.openAll(identity.repository, t('Comparison'), request.files);
    }
    case 'restore':
      return actions.restore(at(request.place));
    case 'fixShare':
      return changeShares(services, {
        action: request.action,
        target: at({ path: request.share, revision: identity.repository.revision }),
        workingCopy,
      });
    case 'export':
      return saveExport(
        `${nameOf(identity.path) || 'root'}-${isPicture(request.format) ? 'lineage' : 'tickets'}.${request.format}`,
        request,
      );
  }
}

/** The revisions that a branch lacks and its working copy has, by a merge that is not committed. */
async function mergedInWorkingCopy(
  engine: Engine,
  pair: Record<'target' | 'other', HistoryTarget>,
  root: LocalPath,
  context: CallContext,
): Promise<number[]> {
  const other = localTarget(root);
  if ((await engine.resolve({ target: other })).path !== pair.other.path) return [];
  const committed = await engine.unmergedRevisions(pair, context);
  const { revisions, refuted } = await engine.unmergedRevisions({ ...pair, other }, context);
  const lacked = new Set([...revisions, ...refuted].map(({ revision }) => revision));
  return committed.revisions.map(({ revision }) => revision).filter((revision) => !lacked.has(revision));
}

/** Who has the selected change of a lineage, or else the one that the user typed. */
export function answerContains(
  { engine }: Services,
  visit: Visit,
  shown: { readonly repository: RepositoryKey; readonly place: Location },
  { change, fetch }: Extract<Request, { type: 'contains' }>,
  context: CallContext,
): Promise<Containment> {
  const query = change ? { change: change.revision } : parseQuery(visit.change ?? '');
  const target = historyTarget(shown.repository, change?.place ?? shown.place);
  return engine.contains({ target, ...query, fetch, allBranches: true, shortNames: true }, context);
}

const isPicture = (format: string): boolean => format === 'svg' || format === 'png';

async function saveExport(name: string, { format, data }: Extract<LineageRequest, { type: 'export' }>): Promise<void> {
  const defaultUri = vscode.Uri.file(join(homedir(), name.replace(/[\\:*?"<>|]/g, '_')));
  const file = await vscode.window.showSaveDialog({
    defaultUri,
    filters: { [format.toUpperCase()]: [format] },
    title: isPicture(format) ? t('Export the lineage graph') : t('Export the tickets'),
  });
  if (!file) return;
  try {
    await vscode.workspace.fs.writeFile(file, Buffer.from(data, format === 'png' ? 'base64' : 'utf8'));
  } catch (error) {
    throw new LineageError(
      'invalid-input',
      t('Could not write {fsPath} ({error}). Choose another place.', { fsPath: file.fsPath, error: String(error) }),
    );
  }
  inform(t('Exported to {fsPath}.', { fsPath: file.fsPath }));
}
