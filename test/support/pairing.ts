// Which kind of link each bus of a test gets. vitest.config.mjs has a project for each pairing, such as "direct-full".
// The first bus that a test links is the near side, with its children. Every other bus is the far side.

import { afterEach, inject, TestRunner } from 'vitest';
import { wiringOf } from '../../src/bus/wiring.js';
import * as direct from '../../src/entries/direct.js';
import * as socket from '../../src/entries/socket.js';
import * as full from '../../src/index.js';
import { released } from './releases.js';

const [near, far] = (inject('pairing') ?? 'full-full').split('-');
const pairing = { near, far };
export const hasDirect = near === 'direct' || far === 'direct';

function load(kind) {
  if (kind === 'direct') return direct;
  if (kind === 'full') return { ...full, ...socket };
  return { ...released(kind, 'busbar'), ...released(kind, 'socket') };
}

const libraries = { near: load(near), far: load(far), server: load(far === 'direct' ? 'full' : far) };
const sides = new WeakMap();
let hasNear = false;

/** Makes the next bus that is linked the near side. */
export const startPairing = () => void (hasNear = false);
afterEach(startPairing);

/** A bus keeps the side that it is first given, since it can't have both kinds of link. */
export function libraryOf(bus, side = hasNear ? 'far' : 'near') {
  const family = bus instanceof full.Bus ? wiringOf(bus).family : {};
  if (!sides.has(family)) sides.set(family, side);
  hasNear ||= sides.get(family) === 'near';
  return libraries[sides.get(family)];
}

export const link = (bus, ...rest) => libraryOf(bus).link(bus, ...rest);
export const linkSocket = (bus, ...rest) => libraryOf(bus, 'near').linkSocket(bus, ...rest);
export const acceptSocket = (bus, ...rest) => libraryOf(bus, 'server').acceptSocket(bus, ...rest);
export const { join } = libraries.near;

/** What a direct link lacks by design. */
const LACKS = {
  hubs: 'passes nothing from one link to another',
  'long memory': 'remembers only its latest events',
  'channel commands': 'carries only events on a channel',
  'retained values': 'carries no retained values',
  validate: 'has no validate',
  terminateAfter: 'has no terminateAfter',
  'forming pools': "doesn't wait for the rest of a pool",
  'silent peers': "doesn't pass over a silent peer",
  retries: "doesn't send a returned command elsewhere",
  gathering: 'sends each item of a stream at once',
  crowds: 'has no limits for a crowd of peers',
  'long reasons': 'has shorter texts for NO_HANDLER',
  'refusal past maxCommands': "always keeps to the server's maxCommands",
  'synchronous transports': 'needs a transport that delivers later',
};

const skip = (reason) => TestRunner.getCurrentTest().context.skip(reason);

/** Skips the running test if `side` has a direct link. Without `side`, both sides need the feature. */
export function needs(feature, side?) {
  if (!LACKS[feature]) throw new Error(`No such feature: ${feature}`);
  if (side ? pairing[side] === 'direct' : hasDirect) skip(`A direct link ${LACKS[feature]}`);
}

/** Leaves a slow test to full links and to one other pairing. */
export function isHeavy(keptIn = 'direct-direct') {
  if (hasDirect && `${near}-${far}` !== keptIn) skip('Too slow for every pairing');
}
