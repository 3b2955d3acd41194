// The bytes that an import adds to an application: tree-shaken by esbuild, minified and gzipped.
// And the bytes that a page downloads for a script file.

import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

export function bundle(contents) {
  const options = {
    stdin: { contents, resolveDir: process.cwd() },
    nodePaths: ['bench/node_modules'],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  };
  return buildSync(options).outputFiles[0].text;
}

const gzipped = (code) => gzipSync(code, { level: 9 }).length;

export const sizeOf = (contents) => gzipped(bundle(contents));

const names = (list, from = 'busbar') => `export { ${list} } from '${from}';`;

const socketSize = (list) => sizeOf(names('Bus') + names(list, 'busbar/socket'));

const directSize = (list) => sizeOf(names(list, 'busbar/direct'));

/** For each budget in package.json, how to measure it. */
export const ourSizes = {
  Emitter: () => sizeOf(names('Emitter')),
  Bus: () => sizeOf(names('Bus')),
  'iterate, beyond Bus': () => sizeOf(names('Bus, iterate')) - sizeOf(names('Bus')),
  bridge: () => sizeOf(names('bridge')),
  'direct link, beyond Bus': () => directSize('Bus, link') - directSize('Bus'),
  'direct linkSocket, beyond Bus': () => directSize('Bus, linkSocket') - directSize('Bus'),
  'direct join, beyond linkSocket': () => directSize('Bus, linkSocket, join') - directSize('Bus, linkSocket'),
  'link, beyond Bus': () => sizeOf(names('Bus, link')) - sizeOf(names('Bus')),
  'retain, beyond link': () => sizeOf(names('Bus, link, retain')) - sizeOf(names('Bus, link')),
  'persist, beyond retain': () => sizeOf(names('Bus, link, retain, persist')) - sizeOf(names('Bus, link, retain')),
  lead: () => sizeOf(names('lead')),
  'linkSocket, beyond link': () =>
    sizeOf(names('Bus, link') + names('linkSocket', 'busbar/socket')) - sizeOf(names('Bus, link')),
  'join, beyond linkSocket': () => socketSize('linkSocket, join') - socketSize('linkSocket'),
  'shareSocket, beyond linkSocket': () => socketSize('linkSocket, shareSocket') - socketSize('linkSocket'),
  ...Object.fromEntries(
    ['calamity', 'eve', 'mbus', 'observable', 'ventage'].map((name) => [
      `busbar/${name}`,
      () => sizeOf(names('default', `busbar/${name}`)),
    ]),
  ),
  ...Object.fromEntries(
    ['core', 'direct', 'full']
      .map((name) => `dist/${name}.min.js`)
      .map((path) => [path, () => gzipped(readFileSync(path))]),
  ),
};

/** What has no budget. */
export const otherSizes = {
  'iterate, beyond link': () => sizeOf(names('Bus, link, iterate')) - sizeOf(names('Bus, link')),
  'Bus with the direct linkSocket, whole': () => directSize('Bus, linkSocket'),
  'Bus with linkSocket, whole': () => socketSize('linkSocket'),
  'showInspector, beyond Bus': () =>
    sizeOf(names('Bus') + names('showInspector', 'busbar/inspect')) - sizeOf(names('Bus')),
  nanoevents: () => sizeOf(names('createNanoEvents', 'nanoevents')),
  mitt: () => sizeOf(names('default', 'mitt')),
  eventemitter3: () => sizeOf(names('EventEmitter', 'eventemitter3')),
  tseep: () => sizeOf(names('EventEmitter', 'tseep/lib/ee-safe.js')),
  postal: () => sizeOf(names('getChannel', 'postal')),
  eve: () => sizeOf(names('default', 'eve')),
  comlink: () => sizeOf(names('expose, wrap', 'comlink')),
  'socket.io-client': () => sizeOf(names('io', 'socket.io-client')),
  eventemitter2: () => sizeOf(names('default', 'eventemitter2')),
};
