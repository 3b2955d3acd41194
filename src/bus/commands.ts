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

export function runCommand(handler: AnyFunction, bus: object, payload: unknown, reply: Reply): Cancel {
  const controller = new AbortController();
  const context: CommandContext = {
    // A getter avoids making a signal, which is slow in Node, for handlers that never look at it.
    get signal() {
      return controller.signal;
    },
    progress: reply.progress,
  };
  new Promise((resolve) => resolve(handler.call(bus, payload, context))).then(reply.resolve, reply.reject);
  return (reason) => controller.abort(reason);
}
