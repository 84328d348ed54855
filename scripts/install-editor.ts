import { installBrowserEditor } from './lib/browser-editor';
import { script } from './lib/project';

script(installBrowserEditor);
