// What a kind of link gives to its session, and what all the parts of a session share.

import type { Medium } from '../link/medium.js';
import { attempt } from '../link/report.js';
import type { Route } from '../retained/topic.js';
import type { Hub, LinkedBus, Member } from '../routing/members.js';
import type { Message } from '../wire/messages.js';
import type { Id } from '../wire/protocol.js';
import type { Validator } from './validate.js';

/** What differs among the kinds of link. */
export interface Carrier extends Medium {
  post(message: Message, moved?: object[]): void;
  /** What is at the other side. It is missing for a link that the function `link` has made. */
  leadsTo?: 'server' | 'NATS';
  offer: Member['offer'];
  /** Checks whether the other side has gone, on a transport that has no event for that. */
  poll?(): void;
  /** Called once, as the link closes. */
  stop(): void;
  /**
   * If set, every command waits for a free place under the server's `maxCommands`. Otherwise only the commands that
   * waited for the connection do.
   */
  keepsPace?: boolean;
  /** Ends the endpoint if a peer leaves an abort unanswered for that many milliseconds. */
  watchdog?: { milliseconds: number; terminate(cause: Error): void };
  /** Called when the followers of a retained value may have changed. */
  onFollowers?: Route['onFollowers'];
}

export interface Context {
  id: Id;
  label: string;
  bus: LinkedBus;
  hub: Hub;
  carrier: Carrier;
  validator: Validator | undefined;
  /** Gives an error to the link's `onError`. */
  report(error: unknown): void;
}

/** Sends a message about the link itself at once, without going through the queue. */
export function tell(context: Context, message: Message): void {
  attempt(context, () => context.carrier.post(message));
}
