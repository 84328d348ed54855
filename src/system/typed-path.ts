import { homedir } from 'node:os';

/** A path as people paste it: perhaps in quotes, with `~` or with `%VARIABLES%`. */
export function expandTypedPath(typed: string): string {
  return typed
    .trim()
    .replace(/^["'“‘](.*)["'”’]$/, '$1')
    .replace(/^~(?=$|[\\/])/, () => homedir())
    .replace(/%(\w+)%/g, (whole, name: string) => (process.platform === 'win32' && process.env[name]) || whole);
}
