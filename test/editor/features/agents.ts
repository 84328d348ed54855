import { describe, test } from 'vitest';
import { allTools } from '../../../src/mcp/tools';
import { layout, put, repository } from '../../support/repository';
import { expectText, hasStudio, useStudio, windowFor } from '../../support/studio';

describe.runIf(hasStudio && process.env.RECENT_EDITOR)('agents', () => {
  const place = useStudio();

  test('a recent editor is offered the server, starts it and finds its tools', async () => {
    place.studio.configure({ 'chat.disableAIFeatures': false });
    const window = await windowFor(place.studio, { folder: repository([layout, put('trunk/a')]).workingCopy() });
    await window.indexed();
    await window.command('MCP: List Servers');
    await window.choose('SVN Lineage');
    await window.choose('Start Server');
    await expectText(window.page.locator('.part.panel .view-lines'), `Discovered ${allTools().length} tools`);
  });
});
