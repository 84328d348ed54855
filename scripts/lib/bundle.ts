import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { COMPILED_FOLDER } from '../../src/system/code-cache';
import { cliPath, projectRoot } from './project';

const dist = join(projectRoot, 'dist');

const DETECTOR = 'node_modules/jschardet/build/index.cjs';

/** The detector and the tables of East Asian encodings would treble the code that every start has to read, and are seldom needed. */
const encodingTablesApart: Plugin = {
  name: 'encoding tables apart',
  setup(bundler) {
    bundler.onResolve({ filter: /^jschardet$/ }, () => {
      copyFileSync(join(projectRoot, DETECTOR), join(dist, 'encoding-detector.js'));
      return { path: './encoding-detector.js', external: true };
    });
    bundler.onResolve({ filter: /^\.\/tables\/.*\.json$/ }, ({ path, resolveDir }) => {
      const name = `encoding-${basename(path)}`;
      copyFileSync(join(resolveDir, path), join(dist, name));
      return { path: `./${name}`, external: true };
    });
  },
};

const serverApart: Plugin = {
  name: 'server apart',
  setup: (bundler) => bundler.onResolve({ filter: /\/mcp\/server$/ }, () => ({ path: './mcp.js', external: true })),
};

/** Bundles everything that runs into dist/. */
export async function bundle(options: { sourceMaps: boolean } = { sourceMaps: false }): Promise<void> {
  const common = {
    absWorkingDir: projectRoot,
    outdir: dist,
    bundle: true,
    metafile: true,
    sourcemap: options.sourceMaps,
    logLevel: 'warning',
  } satisfies BuildOptions;
  const node = {
    ...common,
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    // Less to read at every start. Names stay, for stack traces.
    minifyWhitespace: !options.sourceMaps,
    // The extension host loads CommonJS only.
    supported: { 'dynamic-import': false },
    plugins: [encodingTablesApart],
  } satisfies BuildOptions;
  mkdirSync(dist, { recursive: true });
  rmSync(join(dist, COMPILED_FOLDER), { recursive: true, force: true, maxRetries: 3 });

  const results = await Promise.all([
    build({ ...node, entryPoints: { cli: 'src/launcher.ts' }, banner: { js: '#!/usr/bin/env node' } }),
    build({ ...node, entryPoints: { commands: 'src/main.ts' }, plugins: [...node.plugins, serverApart] }),
    build({ ...node, entryPoints: { mcp: 'src/mcp/server.ts' } }),
    build({
      ...node,
      entryPoints: { extension: 'src/extension.ts', worker: 'src/engine/worker.ts' },
      external: ['vscode'],
    }),
    build({
      ...common,
      entryPoints: {
        webview: 'webview/main.ts',
        timeline: 'webview/timeline/main.ts',
        merge: 'webview/merge/main.ts',
        panel: 'media/panel.css',
      },
      target: 'chrome120',
      minify: !options.sourceMaps,
      loader: { '.ttf': 'file' },
      assetNames: '[name]',
    }),
  ]);
  chmodSync(cliPath, 0o755);
  copySqliteTo(dist);
  writeNotices([DETECTOR, ...results.flatMap(({ metafile }) => Object.keys(metafile.inputs))]);
}

/** sql.js looks for its WebAssembly beside the bundle. */
export function copySqliteTo(folder: string): void {
  copyFileSync(join(projectRoot, 'node_modules/sql.js/dist/sql-wasm.wasm'), join(folder, 'sql-wasm.wasm'));
}

/** The licences of the bundled packages ask that their text travels with the code. */
function writeNotices(inputs: readonly string[]): void {
  const folders = new Set(inputs.flatMap((input) => /^(.*node_modules\/(?:@[^/]+\/)?[^/]+)\//.exec(input)?.[1] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const read = (name: string): string => readFileSync(join(projectRoot, folder, name), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json')) as Record<string, string>;
    const texts = readdirSync(join(projectRoot, folder)).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} ${version} (${license})`, ...texts.map(read)].join('\n\n');
  });
  writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), notices.join(`\n\n${'-'.repeat(80)}\n\n`));
}
