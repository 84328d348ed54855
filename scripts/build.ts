import { bundle } from './lib/bundle';
import { script } from './lib/project';

script(() => bundle({ sourceMaps: process.argv.includes('--source-maps') }));
