import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from './lib/project';
import { referencePages } from './lib/reference';

for (const [path, text] of Object.entries(referencePages())) writeFileSync(join(projectRoot, path), text);
