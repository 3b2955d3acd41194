// A command that this side runs for a peer, from its `call` until its `result` or `error`.

import { noHandler } from '../bus/error.js';
import { serveLocally } from '../bus/pump.js';
import type { Cancel, Start } from '../bus/wiring.js';
import { sendFailure } from '../link/failure.js';
import { sendResult } from '../link/result.js';
import { createServedStream } from '../link/served-stream.js';
import { unanswered } from '../wire/errors.js';
import { fromFailure } from '../wire/failures.js';
import type { Call, CommandMessage, Returned } from '../wire/messages.js';
import { PULSE_MS } from '../wire/protocol.js';
import type { Member, Peer } from './types.js';

export function serve(member: Member, { served }: Peer, message: Call): void {
  const { id: from, bus, label } = member;
  const { from: to, call, name, payload } = message;
  const { inspector } = bus.family;
  const flow = message.buffer ? createServedStream(member, from, message, stop) : undefined;
  const pulses = flow && setInterval(flow.pulse, PULSE_MS);
  let cancel: Cancel | undefined;
  /** Set if the command has reached no handler. A full link can then try another peer with the payload. */
  let returned: Returned | undefined;
  let stopped: { reason: unknown } | undefined;

  /** Says whether the command was still running. */
  function finish(): boolean {
    clearInterval(pulses);
    return served.delete(call);
  }

  function progress(value: unknown): void {
    if (served.has(call)) member.sendFollowUp({ message: { kind: 'progress', from, to, call, value }, name });
  }

  function resolve(result: unknown): void {
    if (finish()) sendResult(member, { kind: 'result', from, to, call, value: flow ? flow.given : result }, name);
  }

  function reject(error: unknown): void {
    if (finish()) sendFailure(member, { kind: 'error', from, to, call, name, returned }, error);
  }

  /** Ends the command for its sender and its handler. After an abort, the error shows the sender a free place. */
  function stop(reason: unknown): void {
    stopped = { reason };
    reject(reason);
    cancel?.(reason);
  }

  function receive(news: CommandMessage): void {
    if (news.kind === 'abort') stop(fromFailure(news.failure));
    if (news.kind === 'read') flow?.receive(news);
  }

  function refuse(): never {
    returned = { payload };
    throw noHandler(name);
  }

  const start: Start = (reply) => serveLocally(bus, name, payload, reply) ?? refuse();
  served.set(call, { receive, fail: (cause) => stop(unanswered(name, cause)) });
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
