// The rooms of a direct link to a server. All the joins of one room are *visitors* of one membership, which the link
// asks for on each connection. Until the server has decided on every room, events and commands wait in the client.

import { BusError } from '../bus/error.js';
import { nextPlace } from '../link/causes.js';
import { linkClosed, unjoinable, type Visitor } from '../socket/visit.js';
import { isInRoom } from '../transports/socket.js';
import { A_DECISION } from '../wire/errors.js';
import { newId, type Id } from '../wire/protocol.js';
import type { Item } from './queue.js';
import type { Member, Rooms } from './types.js';

interface Membership {
  visitors: Set<Visitor>;
  /** The id of the `join` message on this connection, once it has been sent. */
  joinId?: Id;
  isAdmitted?: boolean;
  wasAdmitted?: boolean;
  /** The visitor whose leave waits for its turn. A new visitor calls it off. */
  leaver?: Visitor;
}

export function createRooms(member: Member): Rooms {
  const { hub, peers, report } = member;
  const memberships = new Map<string, Membership>();

  const holdsBack = (): boolean => [...memberships.values()].some(({ isAdmitted }) => !isAdmitted);

  const awaited = (): string | undefined => (peers.size && holdsBack() ? A_DECISION : undefined);

  /** Runs `action` in its place among the link's events and commands. */
  function inTurn(name: string, action: () => void, mustWait?: (place: number) => boolean): void {
    const place = nextPlace();
    const plan = (): typeof action | undefined => (mustWait?.(place) ? undefined : action);
    hub.add({ name, place, links: [member], waiting: new Set(), plan, report });
  }

  function ask(name: string, membership: Membership, edition: number | undefined): void {
    const joinId = newId();
    membership.joinId = joinId;
    try {
      if (!edition) throw new Error('rooms need Busbar 0.3.0 or later on the server');
      member.post(name, ['join', name, joinId]);
    } catch (error) {
      queueMicrotask(() => decide(name, joinId, unjoinable(name, (error as Error).cause ?? error)));
    }
  }

  function review(): void {
    const [server] = peers.values();
    const { status, cause } = member;
    for (const [name, membership] of memberships) {
      if (status === 'closed') {
        memberships.delete(name);
        for (const visitor of membership.visitors) visitor.dismiss(linkClosed(name, cause), !!cause);
      } else if (!server) {
        membership.joinId = membership.isAdmitted = undefined;
      } else if (!membership.joinId) {
        ask(name, membership, server.edition);
      }
    }
  }

  function decide(name: string, joinId: Id, refusal?: string | null): void {
    const membership = memberships.get(name);
    if (membership?.joinId !== joinId) return;
    const { visitors } = membership;
    if (refusal == null) membership.isAdmitted = membership.wasAdmitted = true;
    else memberships.delete(name);
    hub.advance();
    for (const visitor of [...visitors]) {
      // An earlier visitor's callback may have ended this visit.
      if (!visitors.has(visitor)) continue;
      if (refusal == null) visitor.admit();
      else visitor.dismiss(new BusError('DENIED', refusal), true);
    }
  }

  function enter(name: string, visitor: Visitor): () => void {
    let membership: Membership | undefined;
    let hasLeft = false;

    function add(): void {
      if (hasLeft) return;
      const own = (membership = memberships.get(name) ?? { visitors: new Set() });
      memberships.set(name, own);
      own.visitors.add(visitor);
      own.leaver = undefined;
      review();
      // No callback runs before `join` has returned.
      if (own.isAdmitted) queueMicrotask(() => own.isAdmitted && own.visitors.has(visitor) && visitor.admit());
    }

    /** A leave waits behind the room's messages, but not for a first decision that nobody wants any more. */
    function mustWait(place: number): boolean {
      const { joinId, wasAdmitted } = membership!;
      const isAhead = (item: Item): boolean => item.place < place && isInRoom(item.name, name);
      return (wasAdmitted || !joinId) && [...member.waiting, ...hub.waiting].some(isAhead);
    }

    function leave(): void {
      if (memberships.get(name) !== membership || membership!.leaver !== visitor) return;
      memberships.delete(name);
      if (membership!.joinId) member.post(name, ['leave', name]);
      hub.advance();
    }

    inTurn(name, add);
    return () => {
      hasLeft = true;
      if (!membership?.visitors.delete(visitor) || membership.visitors.size) return;
      membership.leaver = visitor;
      inTurn(name, leave, mustWait);
    };
  }

  return { enter, holdsBack, awaited, review, decide };
}
