import * as vscode from 'vscode';
import { useLanguage } from '../common/language';

// VS Code has loaded the bundle of its display language, if there is one. It is imported before all else, whose constants need it.
const { bundle } = vscode.l10n;
if (bundle && Object.keys(bundle).length > 0) useLanguage({ tag: vscode.env.language, bundle });
