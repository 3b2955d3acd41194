import { Bus, iterate, type EventMap, type ItemOf, type IterateArgs, type NameOf } from 'busbar';
import { same } from '../same.mjs';

interface Events {
  rows: (query: string) => AsyncIterable<{ id: number }>;
  ticks: () => Promise<AsyncGenerator<number>>;
  'price.get': (sku: string) => number;
  list: () => number[];
}
const bus = new Bus<Events>();

bus.handle('rows', async function* (query) {
  yield { id: query.length };
});
// @ts-expect-error the item is wrong
bus.handle('rows', async function* () {
  yield 'row';
});

for await (const row of iterate(bus, 'rows', 'tea', { buffer: 8, timeout: 100 })) same<{ id: number }>()(row);
for await (const tick of iterate(bus, 'ticks')) same<number>()(tick);
for await (const anything of iterate(new Bus(), 'anything')) anything.goes();
await iterate(bus, 'ticks').return();

// @ts-expect-error no such command
iterate(bus, 'row', 'tea');
// @ts-expect-error the payload is missing
iterate(bus, 'rows');
// @ts-expect-error the payload is wrong
iterate(bus, 'rows', 1);
// @ts-expect-error it is not answered in pieces
iterate(bus, 'price.get', 'tea');
// @ts-expect-error nor is this
iterate(bus, 'list');

export function wrap<Map extends EventMap<Map>, Name extends NameOf<Map>>(
  bus: Bus<Map>,
  name: Name,
  ...args: IterateArgs<Map, Name>
): AsyncIterable<ItemOf<Map, Name>> {
  return iterate(bus, name, ...args);
}

export const ofAnyItem = <Item,>(bus: Bus<{ rows: (query: string) => AsyncIterable<Item> }>): AsyncIterable<Item> =>
  iterate(bus, 'rows', 'tea');

export async function ofAnyMap<Map extends Pick<Events, 'rows'> & EventMap<Map>>(bus: Bus<Map>) {
  for await (const row of iterate(bus, 'rows', 'tea')) row.id.toFixed();
}
