// Names that are built at run time, and lists that are checked against a map.

import { Bus, link, type LinkOptions, type PatternOf } from 'busbar';
import type { NatsOptions } from 'busbar/nats';
import type { Events } from '../events.mjs';
import { same } from '../same.mjs';

declare const [id, number]: [string, number];

const users = new Bus<{ [name: `user.${string}.login`]: (at: number) => void; other: (text: string) => void }>();
users.on(`user.${id}.*`, (name, at) => same<number>()(at));
users.on(`user.${number}.*`, (name, at) => same<number>()(at));
users.on('user.7.*', (name, at) => same<number>()(at));
users.on('user.*.login', (name, at) => same<number>()(at));
users.on(`user.${id}.login`, (at) => same<number>()(at));
// @ts-expect-error nothing is that long
users.on(`user.${id}.*.*`, () => {});

const known = new Bus<{ 'user.ada.login': (at: number) => void; 'cart.ada.add': (sku: string) => void }>();
known.on(`user.${id}.*`, (name, at) => [same<'user.ada.login'>()(name), same<number>()(at)]);

const { port1 } = new MessageChannel();
link(new Bus<Events>(), port1, { outgoing: ['cart.*', 'ping'], incoming: ['**'] } satisfies LinkOptions<Events>);
link(new Bus<Events>(), port1, { outgoing: ['not.checked'] });
export const patterns = [
  '*',
  '*.*',
  '*.get',
  'cart.**',
  'cart.add.**',
  '**.add',
  'cart.**.add',
] satisfies PatternOf<Events>[];
// @ts-expect-error a misspelt name
export const misspelt = { outgoing: ['cart.ad'] } satisfies LinkOptions<Events>;
// @ts-expect-error a star is a whole segment
export const partial = { incoming: ['cart*'] } satisfies NatsOptions<Events>;
// @ts-expect-error a pattern that matches nothing
export const empty = ['cart.*.*'] satisfies PatternOf<Events>[];

// Literal segments after `**`
const deep = new Bus<Record<'add' | 'a.add' | 'a.badd' | 'a.add.7' | 'a.a.7' | 'add.b.add', () => void>>();
deep.on('**.add', (name) => same<'add' | 'a.add' | 'add.b.add'>()(name));
deep.on('**.add.**', (name) => same<'add' | 'a.add' | 'a.add.7' | 'add.b.add'>()(name));
deep.on('**.*.add', (name) => same<'a.add' | 'add.b.add'>()(name));
deep.on('*.**.add', (name) => same<'a.add' | 'add.b.add'>()(name));
deep.on('a.**.a.*', (name) => same<'a.a.7'>()(name));
deep.on(`**.a.${number}`, (name) => same<'a.a.7'>()(name));
