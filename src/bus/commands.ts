// Runs one command on one local handler.

import type { AnyFunction } from '../core/event-map.js';
import type { SocketPeer } from './global.js';
import type { Cancel, Reply } from './wiring.js';

export type { SocketPeer };

/** The second argument of a command's handler, after the payload. */
export interface CommandContext {
  /** Aborts when the command's sender aborts it, times out or goes away. */
  readonly signal: AbortSignal;
  /** Reports progress to the sender's `onProgress`, and restarts the sender's timeout. */
  progress(value?: unknown): void;
  /**
   * If the command came from a client of `acceptSocket`, this is the `peer` option of that call. Nothing that the
   * client sends can set it.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- whatever the server knows its users by
  readonly peer?: keyof SocketPeer extends never ? any : SocketPeer;
}

// Making a signal is slow, and most handlers never look at theirs. So a getter makes it when it is first read.
class Context implements CommandContext {
  readonly progress: Reply['progress'];
  readonly peer: unknown;
  controller: AbortController | undefined;

  constructor({ progress, peer }: Reply) {
    this.progress = progress;
    this.peer = peer;
  }

  get signal(): AbortSignal {
    return controllerOf(this).signal;
  }
}

function controllerOf(context: Context): AbortController {
  context.controller ??= new AbortController();
  return context.controller;
}

export function runCommand(handler: AnyFunction, bus: object, payload: unknown, reply: Reply): Cancel {
  const context = new Context(reply);
  try {
    const result = handler.call(bus, payload, context);
    if (typeof result?.then === 'function') result.then(reply.resolve, reply.reject);
    else reply.resolve(result);
  } catch (error) {
    reply.reject(error);
  }
  return (reason) => controllerOf(context).abort(reason);
}
