// A direct link stays small only while its bundle takes in nothing of the full link. Add a file here only if every user
// of that function needs it.

import { buildSync } from 'esbuild';
import { expect, test } from 'playwright/test';

const inFolder = (folder, names) => names.split(' ').map((name) => `src/${folder}/${name}.ts`);

const OF_BOTH = [
  ...inFolder('wire', 'checks errors failures frames issues protocol reader'),
  ...inFolder('transports', 'transport'),
  ...inFolder('link', 'backoff causes connection events exit failure family filter options report status'),
  ...inFolder('direct', 'call command hub queue send serve session'),
];

const OF_SOCKET = [
  ...OF_BOTH,
  ...inFolder('wire', 'json sizes'),
  ...inFolder('transports', 'socket'),
  ...inFolder('socket', 'adapter allowance inbox supply'),
  ...inFolder('direct', 'link-socket'),
];

const ALLOWED = {
  link: [
    ...OF_BOTH,
    ...inFolder('bus', 'pump source'),
    ...inFolder('transports', 'emitter index port window'),
    ...inFolder('link', 'endpoint result served-stream'),
    ...inFolder('direct', 'link'),
  ],
  linkSocket: OF_SOCKET,
  'linkSocket, join': [...OF_SOCKET, ...inFolder('socket', 'visit'), ...inFolder('direct', 'join rooms')],
};

/** The source files of which some code is left after tree-shaking. */
function filesIn(names) {
  const stdin = { contents: `export { ${names} } from './src/entries/direct.ts';`, resolveDir: process.cwd() };
  const { metafile } = buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false, metafile: true });
  const [{ inputs }] = Object.values(metafile.outputs);
  return Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0);
}

for (const [names, allowed] of Object.entries(ALLOWED)) {
  test(`beyond Bus, a bundle of the direct ${names} has only the listed files`, () => {
    const ofBus = filesIn('Bus');
    const added = filesIn(`Bus, ${names}`).filter((file) => !ofBus.includes(file));
    expect(added.sort()).toEqual(allowed.toSorted());
  });
}
