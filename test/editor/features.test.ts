// One editor serves them all, as starting it takes longer than most of them. Pick one with -t, as in `npm test -- features -t blame`.
// This one comes first, as it begins with a profile that has no index.
import './features/workspace';
import './features/side-bar';
import './features/blame';
import './features/merging';
import './features/daily';
import './features/past-text';
import './features/project';
import './features/second-user';
import './features/wrong-turns';
import './features/renames';
import './features/agents';

import { stopStudioAtEnd } from '../support/studio';

stopStudioAtEnd();
