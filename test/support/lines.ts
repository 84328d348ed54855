import { linesAt, stepsTouching } from '../../src/graph/weave';

/** The revisions that touched some lines of a file, newest first. */
export async function revisionsTouching(repo, path, first, last) {
  const lapse = await repo.ask('timeLapse', path);
  const lines = linesAt(lapse, lapse.steps.length - 1);
  return stepsTouching(lapse, lines[first], lines[last])
    .map((step) => lapse.steps[step].revision)
    .reverse();
}
