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
  /** The value as it would arrive, and what in the copy is to be moved. */
  copy<Value>(value: Value, moved: object[]): Snapshot<Value>;
  isJson?: boolean;
  /** Missing for `link`. */
  leadsTo?: 'server' | 'NATS';
  /** What to move of the user's own values in a message. */
  toMove?(name: string, values: unknown[]): object[] | undefined;
  offer: Member['offer'];
  /** Looks whether the other side has gone, where nothing tells of that. */
  poll?(): void;
  /** Called once, as the link closes. */
  stop(): void;
  concurrency?: number;
  /** Commands always wait for a place under the server's `maxCommands`, and not only those that waited for the connection. */
  keepsPace?: boolean;
  /** Ends the endpoint if a peer leaves an abort unanswered for that many milliseconds. */
  watchdog?: { milliseconds: number; terminate(cause: Error): void };
  /** Hears when the followers of a retained value may have changed. */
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

/** Sends a message about the link itself, which has no place in the queue. */
export function tell(context: Context, message: Message): void {
  attempt(context, () => context.carrier.post(message));
}
