// Rewrites the frames to and from a client, so that nothing it claims counts against anyone else, and it learns little.

import type { LinkedBus } from '../routing/members.js';
import {
  ANYONE,
  MAX_HOPS,
  newId,
  TAG,
  timeNow,
  VERSION,
  type Failure,
  type Frame,
  type Id,
  type Stamp,
} from '../wire/protocol.js';

/** What every client knows the server's link as, so that an event is one text for all of them. */
const SERVER: Id = 1;

/** The origin and the serials of all the events that come from clients. */
let origin: Id | undefined;
let serials = 0;

export interface Stranger {
  /** The frame as the server is to take it, if at all. */
  inward(frame: Frame): Frame | undefined;
  outward(frame: Frame): Frame;
}

function bare(failure: Failure): Failure {
  if (!('message' in failure)) return failure;
  const { name, message, code } = failure;
  return { name, message, code };
}

export function createStranger(bus: LinkedBus): Stranger {
  /** Its first frame's sender stands for all of them, so it is one peer whatever it says. */
  let id: Id | undefined;
  /** How far its clock has been seen ahead of the server's. Stamps are shifted by that both ways, which keeps their order. */
  let ahead = 0;

  const latestFor = (name: string): number => Math.max(timeNow(), (bus.slots?.get(name)?.clock ?? 0) + 1);

  /** The random part of a millisecond keeps the shifts of two connections from giving two writes one stamp. */
  function readClock(time: number): void {
    const lead = time - timeNow();
    if (lead > ahead) ahead = lead + Math.ceil(Math.random() * 999);
  }

  function ourStamp(name: string, [time, writer]: Stamp): Stamp {
    ahead = Math.max(ahead, time - latestFor(name));
    return [time && Math.max(time - ahead, 1), writer];
  }

  const itsStamp = ([time, writer]: Stamp): Stamp => [time && time + ahead, writer];

  function event([, , , , name, args, via, , given]: Frame<'event'>): Frame {
    origin ??= newId();
    // The buses that it lists stay, which ends a ring through two clients, and can keep only its own event from anyone.
    const frame: Frame<'event'> = [
      TAG,
      VERSION,
      id!,
      'event',
      name,
      args,
      [origin, ...via.slice(-MAX_HOPS)],
      ++serials,
    ];
    if (given) frame.push(ourStamp(name, given));
    else if (bus.slots?.has(name)) frame.push([latestFor(name), origin]);
    return frame;
  }

  return {
    inward(frame) {
      id ??= frame[2];
      switch (frame[3]) {
        case 'offer':
          if (Number.isSafeInteger(frame[6])) readClock(frame[6]!);
          return [TAG, VERSION, id, 'offer', 0, []];
        case 'event':
          return event(frame);
        case 'want':
          return [TAG, VERSION, id, 'want', frame[4], ourStamp(frame[4], frame[5]), frame[6]];
        case 'value':
          return [TAG, VERSION, id, 'value', frame[4], frame[5], ourStamp(frame[4], frame[6])];
        case 'call':
          return [TAG, VERSION, id, 'call', ANYONE, frame[5], frame[6], frame[7], frame[8]];
        case 'abort':
          return [TAG, VERSION, id, 'abort', ANYONE, frame[5], frame[6], frame[7]];
        // It is sent no commands, so it has none to answer, and the server does the greeting.
        default:
          return undefined;
      }
    },

    outward(frame) {
      frame[2] = SERVER;
      if (frame[3] === 'error') return [...frame.slice(0, 7), bare(frame[7])] as Frame;
      const at = frame[3] === 'want' ? 5 : frame[3] === 'value' ? 6 : frame[3] === 'event' ? 8 : undefined;
      return ahead && at && frame[at]
        ? (frame.map((field, index) => (index === at ? itsStamp(field as Stamp) : field)) as Frame)
        : frame;
    },
  };
}
