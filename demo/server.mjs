// Serves the demo and the built files that it loads, keeps browsers in step, and prints the address.

import { Bus, retain } from 'busbar';
import { acceptSocket } from 'busbar/socket';
import { WebSocketServer } from 'ws';
import { browserFiles, filesIn, serve } from './static-server.mjs';

const port = process.env.PORT || '8080';

function shareTasks(server, origins) {
  const bus = new Bus();
  retain(bus, 'board.tasks');
  new WebSocketServer({ server, path: '/bus', maxPayload: 1_048_576 }).on('connection', (socket, { headers }) => {
    // Any site's page could open this socket, so only the demo's own may stay.
    if (origins.includes(headers.origin))
      acceptSocket(bus, socket, { outgoing: ['board.tasks'], incoming: ['board.tasks'] });
    else socket.on('error', () => {}).close(1008, 'Another origin');
  });
}

try {
  if (!/^\d+$/.test(port) || port > 65535) throw new Error(`PORT must be a number from 0 to 65535, not "${port}"`);
  const files = {
    ...filesIn('demo', '/', /\.(css|html|js|svg)$/),
    ...browserFiles(),
    '/vendor/require.js': 'node_modules/requirejs/require.js',
  };
  const { server, origin } = await serve(files, { port: Number(port) });
  shareTasks(server, [origin, origin.replace('127.0.0.1', 'localhost')]);
  console.log(`The Busbar demo is at ${origin}/`);
} catch (error) {
  console.error(error.code === 'EADDRINUSE' ? `Port ${port} is in use. Choose another with PORT.` : error.message);
  process.exitCode = 1;
}
