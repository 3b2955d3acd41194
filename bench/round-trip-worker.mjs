// The worker of round-trips.mjs and item-stream.mjs, in Node or in a page.

import { callers } from './callers.mjs';
import { streamers } from './streamers.mjs';

const serve = ({ library, port }) => (callers[library] ?? streamers[library]).serve(port);

if (globalThis.process) import('node:worker_threads').then(({ parentPort }) => parentPort.once('message', serve));
else self.onmessage = ({ data }) => serve(data);
