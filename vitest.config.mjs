import { defineConfig } from 'vitest/config';

const project = (name, include, options) => ({ extends: true, test: { name, include, ...options } });

/** The tests of what both kinds of link promise. "unit" runs them with full links: see test/support/pairing.ts. */
const PORT_TESTS = [
  'test/link/{callbacks,closing,commands,damage,events,failures,memory,noticing,order,pairing,pools,protocol,reconnection,streams}.test.ts',
  'test/inspect/{inspect,mistakes}.test.ts',
  'test/bus/iterate.test.ts',
];
const SOCKET_TESTS = ['test/link/{rooms,server,server-streams,socket,socket-connection}.test.ts'];

/** The property tests make fewer runs here, as there are five pairings. */
const pairing = (name, include) =>
  project(name, include, { provide: { pairing: name }, env: { RUNS: process.env.RUNS ?? '60' } });

export default defineConfig({
  test: {
    setupFiles: ['test/support/setup.ts'],
    // A compiler job in the background holds the functions that it has seen, which a test of memory would take for a leak.
    execArgv: ['--expose-gc', '--no-concurrent-recompilation'],
    // By default one core stays free, which on two cores doubles the time.
    maxWorkers: '100%',
    expect: { requireAssertions: true },
    testTimeout: 60_000,
    projects: [
      project('unit', ['test/**/*.test.ts'], { exclude: ['test/types/**', 'test/releases/**'] }),
      project('patched', ['test/{core,bus,drop-ins}/*.test.ts', 'test/dom/bridge.test.ts'], {
        setupFiles: ['test/support/old-page.ts'],
      }),
      ...['direct-direct', 'full-direct', '0.3.0-direct'].map((name) => pairing(name, PORT_TESTS)),
      // A server has full links, so it is the far side.
      ...['direct-full', 'direct-0.3.0'].map((name) => pairing(name, [...PORT_TESTS, ...SOCKET_TESTS])),
      project('releases', ['test/releases/*.test.ts']),
      project('types', ['test/types/*.test.ts'], { testTimeout: 180_000 }),
    ],
  },
});
