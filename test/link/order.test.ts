import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Bus } from '../../src/index.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';

describe.each([true, false])('cause before effect (ready: %s)', (isReady) => {
  async function linked(options = ALL) {
    const [net, a, b] = [createNetwork(), new Bus(), new Bus()];
    const [heard, { links }] = [heardBy(b), net.connect(a, b, options)];
    b.handle('work', (value) => void heard.push(['work', value]));
    if (isReady) await net.settle();
    return { net, a, links, heard: () => net.settle().then(() => heard.map((event) => event.join(' ').trim())) };
  }

  test('an event leaves before what its handler triggers or sends, as that was at the time', async () => {
    const { a, heard } = await linked();
    a.on('created', () => {
      const list = [1];
      a.trigger('paid', list);
      a.send('work', list);
      list.push(2);
      a.trigger('shipped');
    });
    a.on('paid', a.f('thanked'));
    a.trigger('created');
    expect(await heard()).toEqual(['created', 'paid 1', 'thanked 1', 'work 1', 'shipped']);
  });

  test('an event of triggerAsync leaves once its handlers have finished, so they may await a command', async () => {
    const { net, a, heard } = await linked();
    a.on('cause', () => a.send('work'));
    await net.outcome(a.triggerAsync('cause'));
    expect(await heard()).toEqual(['work', 'cause']);
  });

  test('a stopped event stays, and its effects leave', async () => {
    const { a, heard } = await linked();
    a.on('cause', () => (a.trigger('effect'), a.stopEvent()));
    a.trigger('cause');
    expect(await heard()).toEqual(['effect']);
  });

  test("a child's event and a piped one leave before their effects on the linked bus", async () => {
    const { a, heard } = await linked();
    const [child, source] = [a.child('c'), new Bus()];
    source.pipe('**', a);
    for (const bus of [child, source]) {
      bus.on('cause', a.f('effect'));
      bus.trigger('cause');
    }
    expect(await heard()).toEqual(['c.cause', 'effect', 'cause', 'effect']);
  });

  test("an effect that can't be sent throws to its own caller, and a command that is aborted never leaves", async () => {
    const [{ a, heard }, controller] = [await linked(), new AbortController()];
    a.on('cause', () => {
      expect(() => a.trigger('effect', () => {})).toThrow('"effect" can\'t be sent');
      a.send('work', 1, { signal: controller.signal }).catch(() => {});
      controller.abort();
    });
    a.trigger('cause');
    expect(await heard()).toEqual(['cause']);
  });

  test('any tree of triggers leaves in the order in which it was triggered', async () => {
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('tree'), { maxLength: 3 })),
    }));
    await fc.assert(
      fc.asyncProperty(tree, async (root) => {
        const { a, heard } = await linked();
        let count = 0;
        const branches = [];
        const grow = (children) => ((branches[count] = children), a.trigger('node', count++));
        a.on('node', (index) => branches[index].forEach(grow));
        grow(root);
        expect(await heard()).toEqual(branches.map((_, index) => `node ${index}`));
      }),
      { numRuns: 50 },
    );
  });
});

test('nothing is held back for an event that came by the link, or that it does not carry', async () => {
  const net = createNetwork();
  const { a, b } = await net.linkedPair({ outgoing: ['step', 'remote'], incoming: ['**'] });
  const [child, posted] = [a.child(), []];
  const work = () => (a.trigger('step'), posted.push(net.sent.at(-1)[4]), (net.sent.length = 0));
  a.on(['remote', 'local'], work);
  b.trigger('remote');
  await net.settle();
  child.trigger('local');
  expect(posted).toEqual(['step', 'step']);
});

test('what a handler triggers before it closes the link still leaves', async () => {
  const net = createNetwork();
  const { a, b, links } = await net.linkedPair();
  const heard = heardBy(b);
  a.on('leave', () => (a.trigger('goodbye'), links[0].close()));
  a.trigger('leave');
  await net.settle();
  expect(heard).toEqual([['goodbye']]);
});
