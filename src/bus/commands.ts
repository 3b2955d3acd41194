// Runs one command on one local handler.

import type { AnyFunction } from '../core/registry.js';
import type { Cancel, Reply } from './wiring.js';

/** What a command's handler gets after the payload. */
export interface CommandContext {
  /** Aborted when the sender aborts, times out or goes away. */
  readonly signal: AbortSignal;
  /** Tells the sender how far the work is, and restarts its timeout. */
  progress(value?: unknown): void;
}

// A getter avoids making a signal, which is slow, for the many handlers that never look at it.
class Context implements CommandContext {
  constructor(
    readonly progress: Reply['progress'],
    private controller: () => AbortController,
  ) {}

  get signal(): AbortSignal {
    return this.controller().signal;
  }
}

export function runCommand(handler: AnyFunction, bus: object, payload: unknown, reply: Reply): Cancel {
  let made: AbortController | undefined;
  const controller = (): AbortController => (made ??= new AbortController());
  try {
    const result = handler.call(bus, payload, new Context(reply.progress, controller));
    if (typeof result?.then === 'function') result.then(reply.resolve, reply.reject);
    else reply.resolve(result);
  } catch (error) {
    reply.reject(error);
  }
  return (reason) => controller().abort(reason);
}
