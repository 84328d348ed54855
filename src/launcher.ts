import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runCompiledOnce } from './system/code-cache';

const [, , command = ''] = process.argv;
// Otherwise V8 optimises SQLite in the background, which delays the exit. Only an export gains from it.
if (command !== 'export') setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
// On a large machine V8 lets the heap quadruple between collections, which costs a big question 100 MB.
setFlagsFromString('--heap-growing-percent=100');
runCompiledOnce(join(__dirname, 'commands.js'), /^[a-z-]{1,20}$/.test(command) ? command : 'other');
