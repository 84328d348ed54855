// Tells the benchmark, on descriptor 3, the most memory that this process had.
process.on('exit', () => process.getBuiltinModule('node:fs').writeSync(3, String(process.resourceUsage().maxRSS)));
