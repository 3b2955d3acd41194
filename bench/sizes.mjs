// The bytes that an import adds to an application: tree-shaken by esbuild, minified and gzipped.

import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

export function bundle(contents) {
  const options = {
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  };
  return buildSync(options).outputFiles[0].text;
}

export const sizeOf = (contents) => gzipSync(bundle(contents), { level: 9 }).length;

const names = (list, from = 'busbar') => `export { ${list} } from '${from}';`;

/** For each budget in package.json, how to measure it. */
export const ourSizes = {
  Emitter: () => sizeOf(names('Emitter')),
  Bus: () => sizeOf(names('Bus')),
  bridge: () => sizeOf(names('bridge')),
  'link, beyond Bus': () => sizeOf(names('Bus, link')) - sizeOf(names('Bus')),
  ...Object.fromEntries(
    ['calamity', 'eve', 'mbus', 'observable', 'ventage'].map((name) => [
      `busbar/${name}`,
      () => sizeOf(names('default', `busbar/${name}`)),
    ]),
  ),
};

export const peerSizes = {
  nanoevents: () => sizeOf(names('createNanoEvents', 'nanoevents')),
  mitt: () => sizeOf(names('default', 'mitt')),
  eventemitter3: () => sizeOf(names('EventEmitter', 'eventemitter3')),
  tseep: () => sizeOf(names('EventEmitter', 'tseep/lib/ee-safe.js')),
  postal: () => sizeOf(names('getChannel', 'postal')),
  eve: () => sizeOf(names('default', 'eve')),
  eventemitter2: () => sizeOf(names('default', 'eventemitter2')),
};
