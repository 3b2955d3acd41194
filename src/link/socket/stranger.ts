// Rewrites the messages to and from a client, so that nothing it claims counts against anyone else, and it learns little.

import { newWriteId } from '../retained/stamps.js';
import { topicAt } from '../retained/topic.js';
import type { LinkedBus } from '../routing/members.js';
import type { BusEvent, Message } from '../wire/messages.js';
import { ANYONE, MAX_HOPS, newId, timeNow, type Failure, type Id, type Offer, type Stamp } from '../wire/protocol.js';
import { isCount } from '../wire/reader.js';

/** What every client knows the server's link as, so that an event is one text for all of them. */
const SERVER: Id = 1;

/** The origin and the latest serial of all the events that come from clients. */
let origin: Id | undefined;
let serial = 0;

export interface Stranger {
  /** The message as the server is to take it, if at all. */
  inward(message: Message): Message | undefined;
  outward(message: Message): Message;
}

function bare(failure: Failure): Failure {
  if (!('message' in failure)) return failure;
  const { name, message, code } = failure;
  return { name, message, code };
}

/** A gateway's pattern comes from the lists of the server's other links, which are not the client's to know. */
const withoutPattern = ([name, distance]: Offer): Offer => [name, distance];

export function createStranger(bus: LinkedBus): Stranger {
  /** The sender of the client's first message stands for all of them, so the client is one peer whatever it says. */
  let clientId: Id | undefined;
  /** How far its clock has been seen ahead of the server's. Stamps are shifted by that both ways, which keeps their order. */
  let ahead = 0;

  const latestFor = (name: string): number => Math.max(timeNow(), (topicAt(bus, name)?.clock ?? 0) + 1);

  /** The random part of a millisecond keeps the shifts of two connections from giving two writes one stamp. */
  function readClock(time: number): void {
    const lead = time - timeNow();
    if (lead > ahead) ahead = lead + Math.ceil(Math.random() * 999);
  }

  // A time of 0 means that the value was never set, on any clock.
  function ourStamp(name: string, [time, id]: Stamp): Stamp {
    ahead = Math.max(ahead, time - latestFor(name));
    return [time === 0 ? 0 : Math.max(time - ahead, 1), id];
  }

  function itsStamp(stamp: Stamp): Stamp {
    const [time, id] = stamp;
    return time === 0 || ahead === 0 ? stamp : [time + ahead, id];
  }

  function ourEvent(from: Id, { name, args, via, stamp: given }: BusEvent): BusEvent {
    origin ??= newId();
    serial++;
    let stamp: Stamp | undefined;
    if (given) stamp = ourStamp(name, given);
    else if (topicAt(bus, name)) stamp = [latestFor(name), newWriteId()];
    // The buses that it lists stay, which ends a ring through two clients. A lie there hides only the client's own event.
    return { kind: 'event', from, name, args, via: [origin, ...via.slice(-MAX_HOPS)], serial, stamp };
  }

  return {
    inward(message) {
      clientId ??= message.from;
      const from = clientId;
      switch (message.kind) {
        case 'offer':
          if (isCount(message.time)) readClock(message.time);
          return { kind: 'offer', from, realm: 0, offers: [] };
        case 'event':
          return ourEvent(from, message);
        case 'want':
        case 'value':
          return { ...message, from, stamp: ourStamp(message.name, message.stamp) };
        case 'unwant':
        case 'searched':
          return { ...message, from };
        case 'call':
        case 'abort':
        case 'recall':
          return { ...message, from, to: ANYONE };
        // It is sent no commands, so it has none to answer, and the server does the greeting.
        default:
          return undefined;
      }
    },

    outward(message) {
      // Each message is made for one link, so changing it avoids a copy for each client.
      message.from = SERVER;
      switch (message.kind) {
        case 'offer':
          return { ...message, offers: message.offers.map(withoutPattern) };
        case 'error':
          return { ...message, failure: bare(message.failure) };
        case 'event':
        case 'want':
        case 'value':
          return message.stamp ? { ...message, stamp: itsStamp(message.stamp) } : message;
        default:
          return message;
      }
    },
  };
}
