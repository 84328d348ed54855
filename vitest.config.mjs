import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** The editor's files take longest, and would otherwise start last and run on alone. */
class EditorFirst extends BaseSequencer {
  async sort(files) {
    const isEditor = ({ moduleId }) => Number(moduleId.includes('/test/editor/'));
    return (await super.sort(files)).sort((a, b) => isEditor(b) - isEditor(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // They have a script of their own, except on Windows itself.
    exclude: process.env.TEST_WINE_LOCALE || process.platform === 'win32' ? [] : ['test/windows/**'],
    globalSetup: 'test/support/setup.ts',
    setupFiles: 'test/support/yield.ts',
    testTimeout: process.env.THOROUGH || process.env.RUNS ? 3_600_000 : 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 30_000, interval: 100 } },
    isolate: false,
    sequence: { sequencer: EditorFirst },
    // Most of the time goes to waiting for svn and the browser.
    minWorkers: 3,
    maxWorkers: 3,
  },
});
