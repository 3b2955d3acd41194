import { execFileSync } from 'node:child_process';
import { Bus, link } from 'busbar';
import { expect, test } from 'playwright/test';

test('a worker thread talks with its process, which exits by itself once the links are closed', () => {
  // A command's timer that was left behind would outlast this limit.
  const output = execFileSync(process.execPath, ['e2e/support/worker-threads-process.mjs'], { timeout: 20_000 });
  expect(JSON.parse(output)).toEqual([['worker'], 42, 'CLOSED']);
});

test("Node's BroadcastChannel is one, and stays open after its link closes", async () => {
  const channels = [1, 2, 3].map(() => new BroadcastChannel('test'));
  const buses = channels.map(() => new Bus());
  const start = (index) => link(buses[index], channels[index], { outgoing: ['**'], incoming: ['**'] });
  const first = start(0);
  for (let count = 0; count < 10_001; count++) buses[0].trigger('unqueued');
  first.close();
  const links = [0, 1, 2].map(start);
  buses[2].handle('work', () => 'done');
  expect(await buses[0].send('work')).toBe('done');
  for (const closable of [...links, ...channels]) closable.close();
});
