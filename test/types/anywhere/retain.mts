import { Bus, lead, persist, retain, type Retained, type RetainedValue } from 'busbar';
import { same } from '../same.mjs';

const bus = new Bus<{ 'cart.items': (items: string[]) => void; user: (name: string) => void }>();

same<RetainedValue<string[]>>()(retain(bus, 'cart.items', []));
same<Promise<void>>()(retain(bus, 'user').ready);
// What was a Retained before there was a `ready` still is one.
export const values: Retained<string[]>[] = [
  retain(bus, 'cart.items', []),
  { get: () => [], set() {}, subscribe: () => () => {} },
];
same<string | null>()(retain(bus, 'user', null).get());
same<string | undefined>()(retain(bus, 'user').get());
retain(new Bus(), 'anything', 0).set('text');
// @ts-expect-error an unknown name
retain(bus, 'cart.item', []);
// @ts-expect-error a wrong initial value
retain(bus, 'user', 7);
// @ts-expect-error the map allows no null
retain(bus, 'user', null).set(null);

same<RetainedValue<string[]>>()(persist(bus, 'cart.items', [], { version: 1, migrate: (item) => [item] }));
same<string | null>()(persist(bus, 'user', null, { migrate: String }).get());
// @ts-expect-error migrate gives a wrong value
persist(bus, 'user', '', { migrate: () => 7 });
// @ts-expect-error a storage that answers with promises
persist(bus, 'user', '', { storage: { getItem: async () => '', setItem() {}, removeItem() {} } });

same<() => void>()(lead('poll', (signal) => same<AbortSignal>()(signal)));
