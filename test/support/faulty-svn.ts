import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { read, scratch } from './repository';

/** A stand-in for faults that cannot be timed: at the chosen call that changes a working copy, a shell runs `script` in the place of svn. */
export function svnWith(script, call, commands = 'merge|move|copy|delete|resolve|revert|propdel|propset|commit') {
  const folder = scratch();
  const wrapper = `#!/bin/sh
case $1 in ${commands}) echo >> ${folder}/calls
  if [ $(wc -l < ${folder}/calls) = ${call} ]; then ${script}; exit 1; fi;; esac
exec svn "$@"`;
  writeFileSync(join(folder, 'svn'), wrapper, { mode: 0o755 });
  return {
    options: ['--svn-path', join(folder, 'svn')],
    calls: () => (existsSync(join(folder, 'calls')) ? read(folder, 'calls').length : 0),
  };
}

/** It runs the real svn, and then acts on its caller. */
export const svnThat = (action, call, commands = undefined) => svnWith(`svn "$@"; ${action}`, call, commands);

/** Kills svn and its caller while svn is at work. */
export const svnKilledAfter = (milliseconds, call) =>
  svnWith(`svn "$@" & sleep ${milliseconds / 1000}; kill -9 $!; wait; kill -9 $PPID`, call);
