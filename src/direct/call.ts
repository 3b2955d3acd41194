// A command that this side has sent, from its `call` until its `result` or `error`.

import { cannotStream } from '../bus/error.js';
import type { Cancel, Reply } from '../bus/wiring.js';
import { nextPlace } from '../link/causes.js';
import { sendThrown } from '../link/failure.js';
import { lostItem, unanswered } from '../wire/errors.js';
import { fromFailure } from '../wire/failures.js';
import type { Way } from './command.js';
import { send } from './send.js';

/** Sends a command to a peer at once, and returns a function that aborts it. */
export function call({ member, name, peer }: Way, payload: unknown, moved: object[] | undefined, reply: Reply): Cancel {
  const { flow } = reply;
  const { id: to, edition } = peer;
  const number = ++member.calls;
  /** Missing once the sender has its answer, or has stopped waiting. */
  let awaited: Reply | undefined = reply;

  /** A busy peer reads the abort only when its job is done, so the place stays taken until the peer answers. */
  function abort(reason: unknown): void {
    if (awaited) sendThrown(member, reason, (failure) => send(member, name, ['abort', to, number, name, failure]));
    awaited = undefined;
  }

  function giveUp(error: unknown): void {
    awaited?.reject(error);
    abort(error);
  }

  /** Gives the place to a waiting command before any new command can take it. */
  function finish(): Reply | undefined {
    const last = awaited;
    awaited = undefined;
    member.sent.delete(number);
    member.hub.advance(member.isFull);
    return last;
  }

  /** Tells the handler of a stream how far the reader has come. */
  function tellRead(): void {
    if (awaited && flow) send(member, name, ['read', to, number, flow.read]);
  }

  if (flow && !edition) throw cannotStream(name, 'the peer');
  if (flow) flow.resume = tellRead;
  reply.sentTo = member.label;
  member.turn = nextPlace();
  member.sent.set(number, {
    peer: to,
    drop(cause) {
      giveUp(unanswered(name, cause));
      member.sent.delete(number);
    },
    progress: (value) => awaited?.progress(value),
    pulse: tellRead,
    items(count, values) {
      if (count !== flow?.given) giveUp(lostItem(name));
      else if (awaited) values.forEach((value) => flow.give(value));
    },
    result(value) {
      if (flow && value !== flow.given) finish()?.reject(lostItem(name));
      else finish()?.resolve(flow ? undefined : value);
    },
    error: (_, failure) => finish()?.reject(fromFailure(failure)),
  });
  // In a stream's frame the payload isn't last, and JSON would turn an undefined one into null.
  const streamFields = flow ? [flow.buffer, payload === undefined] : [];
  try {
    member.post(name, ['call', to, number, name, 0, payload, ...streamFields], moved);
  } catch (error) {
    member.sent.delete(number);
    throw error;
  }
  return abort;
}
