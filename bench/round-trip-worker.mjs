// The worker of round-trips.mjs, in Node or in a page.

import { callers } from './callers.mjs';

const serve = ({ library, port }) => callers[library].serve(port);

if (globalThis.process) import('node:worker_threads').then(({ parentPort }) => parentPort.once('message', serve));
else self.onmessage = ({ data }) => serve(data);
