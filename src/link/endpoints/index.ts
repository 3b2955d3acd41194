// Picks the adapter for an endpoint.

import { expected } from '../../core/checks.js';
import type { Channel } from './channel.js';
import { nodeWorkerChannel, type NodeWorker } from './node-worker.js';
import { portChannel, type Port } from './port.js';
import { windowChannel } from './window.js';

/** A Worker or its `self`, a MessagePort, SharedWorker, BroadcastChannel or Window, or a Worker or port of Node's. */
export type Endpoint = { postMessage(...args: never): void } | { port: { postMessage(...args: never): void } } | null;

export function channelOf(endpoint: Endpoint, origin: string | undefined): Channel {
  const given = endpoint as Partial<Port & NodeWorker & { window: unknown; port: Port }> | null;
  // This comes first, because a window of another origin throws at most other questions.
  if (given && given.window === given) return windowChannel(given as Window, origin);
  if (given?.postMessage && given.addEventListener) return portChannel(given as Port);
  if (given?.postMessage && given.on) return nodeWorkerChannel(given as NodeWorker);
  if (given?.port) return channelOf(given.port, origin);
  throw expected('a worker, port, channel or window to link to', endpoint);
}
