import { setImmediate } from 'node:timers/promises';
import { afterEach } from 'vitest';

// Building repositories blocks the worker, and the runner gives up on one that has not answered for a minute.
afterEach(() => setImmediate());
