// The types of a direct link leave out what it lacks.

import { Bus, link, linkSocket } from 'busbar/direct';

const bus = new Bus();
const make = () => ({ post() {}, listen: () => () => {} });

link(bus, make, { outgoing: ['job.*'], concurrency: 1, transfer: () => [] });
linkSocket(bus, 'wss://example.com/bus', { incoming: ['news'] });

// @ts-expect-error only the full link has validate
link(bus, make, { validate: {} });
// @ts-expect-error only the full link has terminateAfter
link(bus, make, { terminateAfter: 1000 });
// @ts-expect-error only the full link has validate
linkSocket(bus, 'wss://example.com/bus', { validate: {} });
