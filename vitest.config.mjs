import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** The editor's files and the team lives take longest, and would otherwise start last and run on alone. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rankOf = ({ moduleId }) => (moduleId.includes('/test/editor/') ? 2 : Number(moduleId.includes('/lives-')));
    return (await super.sort(files)).sort((a, b) => rankOf(b) - rankOf(a));
  }
}

/**
 * A worker that builds a repository for over a minute reads the runner's receipts late, and Vitest calls that an error,
 * though every result has arrived. Any other unhandled error fails the run.
 */
const failOnUnhandledErrors = {
  onTestRunEnd(_, errors) {
    if (errors.some(({ message }) => message !== '[vitest-worker]: Timeout calling "onTaskUpdate"'))
      process.exitCode = 1;
  },
};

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
    // A long run tells of each failure as it happens.
    reporters: [process.env.THOROUGH ? 'verbose' : 'default', failOnUnhandledErrors],
    dangerouslyIgnoreUnhandledErrors: true,
    isolate: false,
    sequence: { sequencer: LongestFirst },
    // Most of the time goes to waiting for svn and the browser.
    minWorkers: 3,
    maxWorkers: 3,
  },
});
