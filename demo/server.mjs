// Serves the demo and the built files that it loads, keeps the boards, tells a story, and prints the address.

import { setTimeout as sleep } from 'node:timers/promises';
import { Bus } from 'busbar';
import { acceptSocket } from 'busbar/socket';
import { WebSocketServer } from 'ws';
import { openBoards } from './boards.mjs';
import { browserFiles, filesIn, serve } from './static-server.mjs';

const port = process.env.PORT || '8080';

const STORY =
  'Once there was a server that knew a long answer. It could have kept the page waiting for the whole of it. ' +
  'Instead it sent each word as soon as it had one, and never more than the page was ready to read. ' +
  'Whenever the page had heard enough, the server stopped, and put away what it had opened. The end.';

async function* tellStory(_, { signal }) {
  for (const word of STORY.split(' ')) {
    yield word;
    await sleep(150, undefined, { signal });
  }
}

function acceptPages(server, origins) {
  const bus = new Bus();
  const options = { ...openBoards(bus), incoming: ['story.tell'] };
  bus.handle('story.tell', tellStory);
  new WebSocketServer({ server, path: '/bus', maxPayload: 1_048_576 }).on('connection', (socket, { headers }) => {
    // Any site's page could open this socket, so only the demo's own may stay.
    if (origins.includes(headers.origin)) acceptSocket(bus, socket, options);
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
  acceptPages(server, [origin, origin.replace('127.0.0.1', 'localhost')]);
  console.log(`The Busbar demo is at ${origin}/`);
} catch (error) {
  console.error(error.code === 'EADDRINUSE' ? `Port ${port} is in use. Choose another with PORT.` : error.message);
  process.exitCode = 1;
}
