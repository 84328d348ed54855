import { expect } from 'vitest';
import { parseTarget } from '../../src/targets/target';
import { isThorough } from './depth';
import { treeOf } from './renames';
import { svn, type TestRepository } from './repository';

const sorted = (text) => text.split(/\r?\n/).sort();

/** All that a user can see of a working copy. */
export function stateOf(folder) {
  const properties = svn(folder, 'proplist', '-R', '-v').split(/^(?=Properties on)/m);
  return {
    tree: treeOf(folder),
    status: sorted(svn(folder, 'status', '--no-ignore')),
    properties: properties.map(sorted).sort(),
  };
}

export const spansOf = (...revisions) => revisions.map((revision) => [revision, revision]);

/** `target` is a branch's path, or a working copy. */
export function mergingIn(repo: TestRepository, client = repo.client, source = 'trunk', withPreview = isThorough) {
  const targetOf = (text) => parseTarget(/^(\/|\w:|\w+:\/\/)/.test(text) ? text : repo.urlOf(text), '/');
  async function call(operation, target, extra = {}) {
    await client.sync(repo.url);
    return client.engine[operation](
      { source: targetOf(source), target: targetOf(target), mode: 'merge', ...extra },
      client.context,
    );
  }
  const foreseeable = ({ revisions, remaining, files, conflicts, needs, message }) => ({
    ...{ revisions, remaining, files, needs, message },
    conflicts: conflicts.map(({ kind, path, reason }) => ({ kind, path, reason })),
  });
  return {
    call,
    /** `withPreview`, it also checks that the dry run changes nothing, and foresees the real one. */
    async merge(target, extra = {}) {
      if (!withPreview) return call('merge', target, extra);
      const folder = targetOf(target).kind === 'local' ? target : undefined;
      const before = folder && stateOf(folder);
      const { outcome: foreseen } = await call('previewMerge', target, extra);
      expect(folder && stateOf(folder)).toEqual(before);
      const outcome = await call('merge', target, extra);
      expect(foreseeable(foreseen)).toEqual({ ...foreseeable(outcome), message: foreseen.message });
      expect(outcome.message).toContain(foreseen.message);
      return outcome;
    },
    undo: (target, extra = {}) => call('undoMerge', target, extra),
    resume: (target, extra = {}) => call('resumeMerge', target, extra),
  };
}
