import { Bus, BusError, type Issue, type LinkOptions } from 'busbar';
import { acceptSocket, type AcceptOptions } from 'busbar/socket';
import * as v from 'valibot';
import { z } from 'zod';

type Events = { 'order.place': (sku: string) => void; 'chat.typing': () => void };

acceptSocket(new Bus<Events>(), new WebSocket('ws://localhost'), {
  batch: true,
  validate: {
    'order.place': z.string(),
    'order.*': v.string(),
    '**': (value, { name, peer }) => [value.length, name.length, peer.id],
  },
} satisfies AcceptOptions<Events>);

// @ts-expect-error no name of the map
export const misspelt = { validate: { 'order.plaec': z.string() } } satisfies LinkOptions<Events>;
// @ts-expect-error neither a schema nor a function
export const noCheck: LinkOptions = { validate: { order: 'string' } };

export const issuesOf = (error: BusError): Issue[] => error.issues ?? [];
