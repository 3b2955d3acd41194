// Serves a fixed list of files on 127.0.0.1. The demo, the browser tests and the benchmark use it.

import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';

const TYPES = {
  '.css': 'text/css',
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.svg': 'image/svg+xml',
};

/** The files below `folder` that `filter` matches, by the URL paths that they get below `base`. */
export function filesIn(folder, base, filter = /\.(css|html|m?js|svg)$/) {
  const paths = readdirSync(folder, { recursive: true }).map((path) => path.replaceAll('\\', '/'));
  return Object.fromEntries(paths.filter((path) => filter.test(path)).map((path) => [base + path, join(folder, path)]));
}

/** The built files that a page can load: UMD and ES modules. */
export const browserFiles = () => filesIn('dist', '/dist/', /^([^/]+\.js|esm\/.+\.mjs)$/);

/** `files` maps URL paths to files. A request never becomes a file path, so no other file can be reached. */
export async function serve(files, { port = 0, headers = () => ({}) } = {}) {
  const server = createServer(async (request, response) => {
    const path = request.url.split('?')[0].replace(/\/$/, '/index.html');
    const body = Object.hasOwn(files, path) && (await readFile(files[path]).catch(() => undefined));
    if (!body) return void response.writeHead(404, { 'content-type': 'text/plain' }).end('Not found');
    const type = `${TYPES[extname(path)]}; charset=utf-8`;
    response.writeHead(200, { 'content-type': type, 'cache-control': 'no-cache', ...headers(path) }).end(body);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    server,
    origin: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  };
}
