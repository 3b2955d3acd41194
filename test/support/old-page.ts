// Loads `collections`, which patches the built-ins as pages of the drop-ins' age do: `Array.prototype.find`, for one,
// then means something else. The test runner can't live with that, so it alone keeps the built-ins that were replaced.

import { createRequire } from 'node:module';
import { resolve } from 'node:path';

const SOURCE = resolve('src');

function fileOfCaller(callee) {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { prepareStackTrace: (_, sites) => sites[0]?.getFileName(), stackTraceLimit: 1 });
  const holder = {};
  Error.captureStackTrace(holder, callee);
  const file = holder.stack;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return file;
}

const holders = [Array, Array.prototype, Object, Function, RegExp];
const before = holders.map((holder) => Object.getOwnPropertyDescriptors(holder));
createRequire(import.meta.url)('collections/shim.js');
if (Array.prototype.find === before[1].find.value) throw new Error('collections has patched nothing');

holders.forEach((holder, index) => {
  for (const [key, { value: builtIn }] of Object.entries(before[index])) {
    const patched = typeof builtIn === 'function' && holder[key];
    if (!patched || patched === builtIn) continue;
    holder[key] = function either(...args) {
      return (fileOfCaller(either)?.includes(SOURCE) ? patched : builtIn).apply(this, args);
    };
  }
});
