import { existsSync, readFileSync } from 'node:fs';
import { systemCode } from './private-files';

/** It has ended, but its parent has not asked how. In a container, nobody may ever ask. */
function isZombie(pid: number): boolean {
  const file = `/proc/${pid}/stat`;
  return process.platform === 'linux' && existsSync(file) && /\) Z [^)]*$/.test(readFileSync(file, 'latin1'));
}

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0) && !isZombie(pid);
  } catch (error) {
    return systemCode(error) === 'EPERM';
  }
}
