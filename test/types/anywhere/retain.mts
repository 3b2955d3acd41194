import { Bus, lead, retain, type Retained } from 'busbar';
import { same } from '../same.mjs';

const bus = new Bus<{ 'cart.items': (items: string[]) => void; user: (name: string) => void }>();

same<Retained<string[]>>()(retain(bus, 'cart.items', []));
same<string | null>()(retain(bus, 'user', null).get());
same<string | undefined>()(retain(bus, 'user').get());
retain(new Bus(), 'anything', 0).set('text');
// @ts-expect-error an unknown name
retain(bus, 'cart.item', []);
// @ts-expect-error a wrong initial value
retain(bus, 'user', 7);
// @ts-expect-error the map allows no null
retain(bus, 'user', null).set(null);

same<() => void>()(lead('poll', (signal) => same<AbortSignal>()(signal)));
