// Each pairing runs the code that its name says, or else the other tests would show nothing of it.

import { expect, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { createNetwork } from '../support/network.js';
import { createServer, pass } from '../support/server.js';

Error.stackTraceLimit = Infinity;

/** A released file has no path in a stack. */
const CODE = { direct: /src.direct./, full: /src.(full|server)./, '0.3.0': /evalmachine/ };

function kindsOf({ file: { projectName } }) {
  return projectName === 'unit' ? ['full', 'full'] : projectName.split('-');
}

/** Options whose `onStatus` notes which kinds of code have called it. */
function witness() {
  const kinds = [];
  const onStatus = () => kinds.push(...Object.keys(CODE).filter((kind) => CODE[kind].test(new Error().stack)));
  return { kinds, options: { onStatus } };
}

test('the first bus has links of the near kind, also on its children, and the others of the far kind', async ({
  task,
}) => {
  const [net, page, [near, far], sides] = [createNetwork(), new Bus(), kindsOf(task), [1, 2, 3, 4].map(witness)];
  net.connect(page, new Bus(), sides[0].options, sides[1].options);
  net.connect(new Bus(), page.child(), sides[2].options, sides[3].options);
  await net.settle();
  expect(sides.map(({ kinds }) => kinds)).toEqual([[near], [far], [far], [near]]);
});

test('a client is of the near kind, and its server of the far kind unless that is direct', async ({ task }) => {
  vi.useFakeTimers();
  const [[near, far], client, server] = [kindsOf(task), witness(), witness()];
  createServer(server.options).connect(client.options);
  await pass();
  expect([client.kinds, server.kinds]).toEqual([[near], [far === 'direct' ? 'full' : far]]);
});
