// Tells the benchmark, on descriptor 3, the most memory that this process had, in KiB.
// On Linux, maxRSS starts from what the parent had when it forked, so the kernel's figure for this program is used.
/* global process */
const { existsSync, readFileSync, writeSync } = process.getBuiltinModule('node:fs');
const STATUS = '/proc/self/status';

process.on('exit', () => {
  const own = existsSync(STATUS) ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))?.[1] : undefined;
  writeSync(3, own ?? String(process.resourceUsage().maxRSS));
});
