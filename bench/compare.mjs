// Prints how long round trips to a worker take, as ratios to the first of the callers that are given as arguments. By
// default it compares today's full link with earlier releases. It measures the build in dist/, and writes no file.
//
//   node bench/compare.mjs
//   IN_FLIGHT=1 ROUNDS=100 REALMS=firefox node bench/compare.mjs Comlink 'Direct link'

import { callers } from './callers.mjs';
import { openRealm } from './realms.mjs';
import { figure, ratio, table } from './tables.mjs';

const { IN_FLIGHT = 100, ROUNDS = 40, REALMS = 'node,chromium,firefox' } = process.env;

const libraries = process.argv.length > 2 ? process.argv.slice(2) : ['0.2.0', '0.3.0', 'Full link'];
const unknown = libraries.find((library) => !Object.hasOwn(callers, library));
if (unknown) {
  console.error(`There is no caller "${unknown}". Choose from: ${Object.keys(callers).join(', ')}.`);
  process.exit(1);
}

const job = { libraries, inFlight: Number(IN_FLIGHT), rounds: Number(ROUNDS) };
const rows = [];
for (const name of REALMS.split(',')) {
  const realm = await openRealm(name);
  try {
    const results = await realm.run('paired-trips', job);
    rows.push([realm.title, ...results.map((result) => `${figure(result.time)} = **${ratio(result.ratio)}**`)]);
  } finally {
    await realm.close();
  }
}
console.log(table([`µs per call with ${IN_FLIGHT} in flight, and ÷ ${libraries[0]}`, ...libraries], rows));
