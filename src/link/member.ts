// What a bus knows of each of its links, of either kind. They may come from different copies and releases of Busbar, so
// these shapes can gain members, but an existing member must never change. An optional member may be missing in an
// earlier release.

import type { Few, Trail, Wiring } from '../bus/wiring.js';
import type { Id, Stamp } from '../wire/protocol.js';

/** What links keep on a bus to tell its events from all others. */
export interface NamedBus extends Wiring {
  id?: Id;
  serial?: number;
}

export interface BaseMember {
  bus: NamedBus;
  /**
   * Whether `outgoing` lets a name out. A link to a window first checks whether the window has closed, and ends if it
   * has.
   */
  sends(name: string): boolean;
  /** Whether `incoming` lets a name in. */
  takes(name: string): boolean;
  /** Gives an error to the link's `onError`. It needs no `this`. */
  report?: (error: unknown) => void;
  id?: Id;
  label?: string;
  status?: string;
  outgoing?: readonly string[];
  incoming?: readonly string[];
  /** Whether values cross as JSON, and not as clones. */
  isJson?: boolean;
  isBroadcast?: boolean;
}

/** A copy of a value as it was at some moment, and the objects in that copy that are to be transferred. */
export type Snapshot<Value> = [value: Value, moved: object[]];

/** What links add to an event's trail. */
export interface BaseTrail<Member extends BaseMember = BaseMember> extends Trail {
  serial?: number;
  /** The links of this realm that the event has come or left by. */
  passed?: Few<Member>;
  /** The link that the event came by. */
  from?: Member;
  /** Set if the event writes a retained value. */
  stamp?: Stamp;
  /** The event only brings a holder up to date, and is not news to anyone else. */
  isCatchUp?: boolean;
}
