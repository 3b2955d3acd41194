// A Node process on NATS. It serves "who", prints what it hears, and leaves when told to.

import { connect } from '@nats-io/transport-node';
import { Bus } from 'busbar';
import { linkNats } from 'busbar/nats';

const connection = await connect({ servers: process.argv[2], maxReconnectAttempts: -1, reconnectTimeWait: 100 });
const bus = new Bus();
const { ready } = linkNats(bus, connection, { outgoing: ['**'], incoming: ['**'] });
bus.on('**', (...event) => console.log(event.join(' ')));
bus.handle('who', (job) => (console.log(`job ${job}`), 'process'));
bus.handle('say', (words) => bus.trigger('said', words));
process.stdin.once('data', () => (process.stdin.destroy(), connection.close()));
await ready;
console.log('ready');
