import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { languageInUse } from '../../common/language';

/** The page holds no data but its translations. All of it arrives as messages, and is put in as text. */
export function loadPage(webview: vscode.Webview, extensionUri: vscode.Uri, script = 'webview.js'): void {
  const dist = vscode.Uri.joinPath(extensionUri, 'dist');
  const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
  const nonce = randomBytes(16).toString('base64');
  const policy = [
    `default-src 'none'`,
    `script-src 'nonce-${nonce}'`,
    `style-src ${webview.cspSource}`,
    `font-src ${webview.cspSource}`,
    // The PNG export draws the SVG as an image.
    'img-src data:',
    `base-uri 'none'`,
    `form-action 'none'`,
  ];
  const language = languageInUse();
  // No `<` may end the element early.
  const translations = JSON.stringify(language ?? null).replaceAll('<', '\\u003c');
  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist] };
  webview.html = `<!DOCTYPE html>
<html lang="${language?.tag ?? 'en'}">
  <head>
    <meta charset="UTF-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>SVN Lineage</title>
    <script type="application/json" id="language">${translations}</script>
    <link rel="stylesheet" href="${asset('panel.css')}">
  </head>
  <body><script nonce="${nonce}" src="${asset(script)}"></script></body>
</html>`;
}

/** Where files open, so that they do not cover a page. */
export function columnBeside(panel: vscode.WebviewPanel | undefined): vscode.ViewColumn {
  if (!panel?.visible) return vscode.ViewColumn.Active;
  const other = vscode.window.tabGroups.all.find(({ viewColumn }) => viewColumn !== panel.viewColumn);
  return other?.viewColumn ?? vscode.ViewColumn.Beside;
}
