// Picks the adapter for an endpoint.

import { expected } from '../../core/checks.js';
import { emitterAdapter, type PostingEmitter } from './emitter.js';
import { portAdapter, type Port } from './port.js';
import type { Adapter, Transport } from './transport.js';
import { windowAdapter } from './window.js';

/** A Worker or its `self`, a MessagePort, SharedWorker, BroadcastChannel or Window, a Worker or port of Node's, or a `Transport`. */
export type Endpoint =
  { postMessage(...args: never): void } | { port: { postMessage(...args: never): void } } | Transport | null;

type Unknown = Partial<
  Port & PostingEmitter & Transport & Record<'window' | 'scriptURL' | 'send' | 'readyState', unknown> & { port: Port }
>;

export function adapterOf(
  endpoint: Endpoint,
  origin: string | undefined,
  isOwned: boolean,
  shared?: EventTarget,
): Adapter {
  const given = endpoint as Unknown | null;
  // This comes first, because a window of another origin throws at most other questions.
  if (given && given.window === given) return windowAdapter(given as Window, origin);
  if (given?.scriptURL)
    throw new TypeError("A ServiceWorker can't be linked itself: post it a MessagePort, and link that");
  if (given?.postMessage && given.addEventListener) return portAdapter(given as Port, isOwned, shared);
  if (given?.postMessage && given.on) return emitterAdapter(given as PostingEmitter);
  if (given?.post && given.listen) return given as Transport;
  if (given?.port) return adapterOf(given.port, origin, isOwned, given.addEventListener && (given as EventTarget));
  if (given?.send)
    throw new TypeError(
      `To link a WebSocket, use linkSocket or acceptSocket of "busbar/socket"; for anything else, write a Transport`,
    );
  throw expected('a worker, port, channel or window to link to', endpoint);
}
