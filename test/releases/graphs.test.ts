import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { loadBrowserFile, released, RELEASES } from '../support/releases.js';

const SIZE = 5;
const copies = [...RELEASES.map((release) => released(release, 'busbar')), loadBrowserFile('dist/busbar.min.js')];
const copy = fc.nat(copies.length - 1);

test('on any tree of old and new buses, links and pipes, each hears an event once, and a command finds its handler', async () => {
  vi.useFakeTimers();
  const member = fc.record({ bus: copy, links: fc.tuple(copy, copy), to: fc.nat(), isPiped: fc.boolean() });
  await fc.assert(
    fc.asyncProperty(
      fc.array(member, { minLength: 2, maxLength: SIZE }),
      fc.boolean(),
      fc.infiniteStream(fc.nat(20)),
      async (members, isEarly, choices) => {
        const [net, choose] = [createNetwork(), () => choices.next().value];
        const buses = members.map(({ bus }) => new copies[bus].Bus());
        const heard = buses.map(heardBy);
        buses.forEach((bus, at) => bus.handle(`who${at}`, () => at));
        const links = members.slice(1).flatMap(({ links, to, isPiped }, before) => {
          const [ends, pair] = [net.pair(), [buses[before + 1], buses[to % (before + 1)]]];
          if (isPiped) pair[0].pipe('**', pair[1]);
          return pair.map((bus, side) => copies[links[side]].link(bus, ends[side], ALL));
        });
        if (!isEarly) await net.pass(1000, choose);
        buses.forEach((bus, at) => bus.trigger('note', at));
        const answers = buses.map((bus, at) => bus.send(`who${(at + 1) % buses.length}`).catch(({ code }) => code));
        await net.pass(3000, choose);
        for (const { close } of links) close();
        const everyone = [...buses.keys()];
        expect(heard.map((events) => events.map(([, at]) => at).sort())).toEqual(buses.map(() => everyone));
        expect(await Promise.all(answers)).toEqual([...everyone.slice(1), 0]);
      },
    ),
  );
});
