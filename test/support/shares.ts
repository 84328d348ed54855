import { parseTarget } from '../../src/targets/target';
import { setProperty, type Client } from './repository';

export const LINES = '1\n2\n3\n4\n5\n';

export function withLine(number, text, base = LINES) {
  return base
    .split('\n')
    .with(number - 1, text)
    .join('\n');
}

export function externals(directory, ...lines) {
  return setProperty(directory, 'svn:externals', `${lines.join('\n')}\n`);
}

export function change(client: Client, action, target, extra = {}) {
  return client.engine.commitShares(
    { action, target: parseTarget(target, '/'), message: action, ...extra },
    client.context,
  );
}
