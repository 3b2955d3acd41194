// A session is one link's dealings with its peer or channel. Each kind of link gives it a carrier, and feeds it frames.

import type { Hub, Member, Snapshot } from '../routing/members.js';
import type { Body, Frame, Id } from '../wire/protocol.js';
import type { Link } from './options.js';
import type { LinkStatus, State } from './states.js';

/** What differs among the kinds of link. */
export interface Carrier {
  /** The label of a link that was given none. */
  label: string;
  post(frame: Frame, moved?: object[]): void;
  /** The value as it would arrive, and what in the copy is to be moved. */
  copy<Value>(value: Value, moved: object[]): Snapshot<Value>;
  /** What to move of the user's own values in a frame. */
  toMove?(name: string, values: unknown[]): object[] | undefined;
  offer: Member['offer'];
  /** Looks whether the other side has gone, where nothing tells of that. */
  poll?(): void;
  /** Called once, as the link closes. */
  stop(): void;
  concurrency?: number;
  /** On a server's link to a client: who that is. */
  guest?: { peer: unknown };
}

/** The part of a session that deals with commands. */
export interface Commands extends Pick<Member, 'call'> {
  receiveCommand(frame: Frame<'call' | 'abort' | 'progress' | 'result' | 'error'>): void;
  /** Ends the commands in flight with one peer, or with every peer. With `tell`, they are told of each. */
  drop(peer?: Id, cause?: unknown, tell?: boolean): void;
  /** Rejects those of our commands that `errorFor` gives an error for. */
  refuse(errorFor: (call: number, name: string) => unknown): void;
}

export interface Session extends Member, Commands {
  id: Id;
  label: string;
  link: Link;
  hub: Hub;
  carrier: Carrier;
  /** Which of the states it is in; `state` is the coarser view that routing takes. */
  phase: State;
  readonly status: LinkStatus;
  isAttached: boolean;
  enter(state: State, cause?: unknown): void;
  /** Joins the hub and takes the bus's events, or stops doing so. */
  attach(isAttached: boolean): void;
  /** Takes an event, or a frame about a command or a retained value. */
  receive(frame: Frame): void;
  /** Sends a frame about the link itself. */
  tell(...body: Body): void;
  close(cause?: unknown): void;
  /** Runs `action`, and gives what it throws to `onError`. */
  attempt(action: () => void): void;
  report(error: unknown): void;
}
