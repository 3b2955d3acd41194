// Starts and stops the servers that tests need.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a program in a process group of its own, so that `stop` also ends what it has started. */
export function start(command, args, options) {
  const child = spawn(command, args, { detached: true, ...options });
  const exited = once(child, 'exit');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  return {
    output: () => output,
    send: (line) => child.stdin.write(`${line}\n`),
    exited,
    async stop() {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid);
      await exited;
    },
  };
}
