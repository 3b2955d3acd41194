// A real nats-server on free loopback ports, and the official client for pages.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@nats-io/transport-node';
import { buildSync } from 'esbuild';
import { expect } from 'playwright/test';
import { locate } from '../../.ci/programs.mjs';
import { freePort, start } from './processes.mjs';
import { sampleFile } from './samples.mjs';

export const RECONNECT = { maxReconnectAttempts: -1, reconnectTimeWait: 100 };

const USERS = `no_auth_user: anyone
authorization { users: [
  { user: anyone, password: test }
  { user: limited, password: test, permissions: { publish: { deny: ["busbar.*.denied.>"] } } }
  { user: service, password: test, ${sampleFile('permissions.conf')} }
] }`;

export function bundleNatsClient(folder, label) {
  const outfile = join(folder, `nats-client-${label}.js`);
  buildSync({ entryPoints: ['@nats-io/nats-core'], bundle: true, globalName: 'nats', outfile });
  return outfile;
}

export async function natsFixture({}, use, { outputDir }) {
  const path = locate('nats');
  if (!path) throw new Error('nats-server is missing: install it on PATH, or set BUSBAR_NATS_SERVER');
  const [address, wsAddress] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  const config = join(outputDir, 'nats.conf');
  mkdirSync(outputDir, { recursive: true });
  writeFileSync(
    config,
    `listen: "${address}"\nmax_payload: 65536\nwebsocket { listen: "${wsAddress}", no_tls: true }\n${USERS}`,
  );
  let server;
  const boot = async () => {
    server = start(path, ['--config', config]);
    await expect.poll(server.output).toContain('Server is ready');
  };
  await boot();
  const connections = [];
  await use({
    address,
    wsUrl: `ws://${wsAddress}`,
    restart: () => server.stop().then(boot),
    async connect(user) {
      connections.push(await connect({ servers: address, ...(user && { user, pass: 'test' }), ...RECONNECT }));
      return connections.at(-1);
    },
  });
  await Promise.all(connections.map((connection) => connection.close()));
  await server.stop();
}
