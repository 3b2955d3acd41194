// What a kind of link gives to its session, and what all the parts of a session share.

import type { Route } from '../retained/topic.js';
import type { Hub, LinkedBus, Member, Snapshot } from '../routing/members.js';
import type { Message } from '../wire/messages.js';
import type { Id } from '../wire/protocol.js';
import type { Validator } from './validate.js';

/** What differs among the kinds of link. */
export interface Carrier {
  /** The label of a link that was given none. */
  label: string;
  post(message: Message, moved?: object[]): void;
  /** Returns a copy of the value as it would arrive, and the objects in that copy that are to be transferred. */
  copy<Value>(value: Value, moved: object[]): Snapshot<Value>;
  isJson?: boolean;
  /** What is at the other side. It is missing for a link that the function `link` has made. */
  leadsTo?: 'server' | 'NATS';
  /** Returns the objects to transfer, among the user's own values in a message. */
  toMove?(name: string, values: unknown[]): object[] | undefined;
  offer: Member['offer'];
  /** Checks whether the other side has gone, on a transport that has no event for that. */
  poll?(): void;
  /** Called once, as the link closes. */
  stop(): void;
  concurrency?: number;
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

/** Runs `action`, and gives what it throws to the link's `onError`. */
export function attempt({ report }: Pick<Context, 'report'>, action: () => void): void {
  try {
    action();
  } catch (error) {
    report(error);
  }
}

/** Sends a message about the link itself at once, without going through the queue. */
export function tell(context: Context, message: Message): void {
  attempt(context, () => context.carrier.post(message));
}
