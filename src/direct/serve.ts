// A command that this side runs for a peer, from its `call` until its `result` or `error`.

import { noHandler } from '../bus/error.js';
import { serveLocally } from '../bus/pump.js';
import type { Cancel, Start } from '../bus/wiring.js';
import { sendThrown } from '../link/failure.js';
import { sendResult } from '../link/result.js';
import { createServedStream } from '../link/served-stream.js';
import { isCount, isObject } from '../wire/checks.js';
import { unanswered } from '../wire/errors.js';
import { fromFailure } from '../wire/failures.js';
import type { Returned } from '../wire/messages.js';
import { PULSE_MS, type Id } from '../wire/protocol.js';
import { send } from './send.js';
import type { Exchange, Member } from './types.js';

/** The fields of a `call` that follow its number. */
export type CallFields = [name: string, hops: number, payload: unknown, buffer?: unknown, hasNoPayload?: unknown];

export const keyOf = (peer: Id, call: number): string => `${peer} ${call}`;

/** `served` holds the link's running commands. */
export function serve(member: Member, served: Map<string, Exchange>, peer: Id, call: number, fields: CallFields): void {
  const [name, , given, buffer, hasNoPayload] = fields;
  const { bus, label } = member;
  const { inspector } = bus.family;
  const key = keyOf(peer, call);
  const flow = isCount(buffer) && buffer ? createServedStream(name, buffer, sendItems, stop) : undefined;
  const pulses = flow && setInterval(flow.pulse, PULSE_MS);
  const payload = flow && hasNoPayload ? undefined : given;
  let cancel: Cancel | undefined;
  /** Set if the command has reached no handler. A full link can then try another peer with the payload. */
  let returned: Returned | undefined;
  let stopped: { reason: unknown } | undefined;

  /** `value` is a result or an item, from which `transfer` may pick objects. */
  function answer(kind: string, rest: unknown[], value?: unknown): void {
    send(member, name, [kind, peer, call, ...rest], isObject(value) ? member.toMove(name, [value]) : undefined);
  }

  function sendItems(count: number, values?: unknown[]): void {
    if (values) answer('items', [count, values], values[0]);
    else answer('pulse', [count]);
  }

  function sendError(error: unknown): void {
    sendThrown(member, error, (failure, isFirstTry) => answer('error', [name, failure, isFirstTry && returned]));
  }

  /** Says whether the command was still running. */
  function finish(): boolean {
    clearInterval(pulses);
    return served.delete(key);
  }

  function progress(value: unknown): void {
    if (served.has(key)) answer('progress', [value]);
  }

  function resolve(result: unknown): void {
    const value = flow ? flow.given : result;
    if (finish()) sendResult(name, value, () => answer('result', [value], value), sendError);
  }

  function reject(error: unknown): void {
    if (finish()) sendError(error);
  }

  /** Ends the command for its sender and its handler. After an abort, the error shows the sender a free place. */
  function stop(reason: unknown): void {
    stopped = { reason };
    reject(reason);
    cancel?.(reason);
  }

  function refuse(): never {
    returned = { payload };
    throw noHandler(name);
  }

  const start: Start = (reply) => serveLocally(bus, name, payload, reply) ?? refuse();
  served.set(key, {
    peer,
    drop: (cause) => stop(unanswered(name, cause)),
    abort: (_, failure) => stop(fromFailure(failure)),
    read: flow?.noteRead,
  });
  try {
    if (!member.takes(name)) {
      inspector?.notice(bus, 'blocked', name, label, 'command', [payload]);
      refuse();
    }
    cancel = (inspector?.command(bus, name, payload, start, label) ?? start)({ resolve, reject, progress, flow });
    // The handler may have closed the link before there was a `cancel`.
    if (stopped) cancel(stopped.reason);
  } catch (error) {
    reject(error);
  }
}
