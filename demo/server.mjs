// Serves the demo and the built files that it loads, and prints the address.

import { browserFiles, filesIn, serve } from './static-server.mjs';

const port = process.env.PORT || '8080';

try {
  if (!/^\d+$/.test(port) || port > 65535) throw new Error(`PORT must be a number from 0 to 65535, not "${port}"`);
  const files = {
    ...filesIn('demo', '/', /\.(css|html|js|svg)$/),
    ...browserFiles(),
    '/vendor/require.js': 'node_modules/requirejs/require.js',
  };
  const { origin } = await serve(files, { port: Number(port) });
  console.log(`The Busbar demo is at ${origin}/`);
} catch (error) {
  console.error(error.code === 'EADDRINUSE' ? `Port ${port} is in use. Choose another with PORT.` : error.message);
  process.exitCode = 1;
}
