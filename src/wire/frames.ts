// Turns messages into frames and back. No other file knows where in a frame a field stands.
// A frame is an array, which is cheaper to clone than an object. A reader ignores further items at its end, so that
// is where a later release adds a field. A user's value comes last, so that JSON can leave it out if it is undefined.

import type { Message } from './messages.js';
import { VERSION, type Id } from './protocol.js';

const TAG = 'busbar';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- reader.ts checks what is read from it
export type Frame = any[];

/** Whether some data is a frame of any version, and not other traffic on the same endpoint. */
export const isFrame = (data: unknown): data is Frame => Array.isArray(data) && data[0] === TAG;

export const versionOf = (frame: Frame): unknown => frame[1];

/** Whether a JSON text is a `value` frame, judging only by its beginning. */
export const beginsAsValue = (text: string): boolean => /^\["busbar",1,\d{1,16},"value",/.test(text);

/** The JSON of a `batch`, made from the JSON of its frames. */
export const joinFrames = (from: Id, texts: string[]): string =>
  `["${TAG}",${VERSION},${from},"batch",[${texts.join(',')}]]`;

function withOptional(frame: Frame, last: unknown): Frame {
  if (last !== undefined) frame.push(last);
  return frame;
}

export function toFrame(message: Message): Frame {
  const { from, kind } = message;
  switch (kind) {
    case 'hello':
      if (message.time !== undefined) return [TAG, VERSION, from, kind, false, null, message.time];
      if (message.terms) return [TAG, VERSION, from, kind, false, message.terms];
      return withOptional([TAG, VERSION, from, kind], message.isRestart || undefined);
    case 'offer':
      return [TAG, VERSION, from, kind, message.realm, message.offers, message.time ?? null, message.edition];
    case 'bye':
      return [TAG, VERSION, from, kind, message.forGood];
    case 'beat':
      return withOptional([TAG, VERSION, from, kind, message.milliseconds], message.nextLength);
    case 'batch':
      return [TAG, VERSION, from, kind, message.frames];
    case 'piece':
      return [TAG, VERSION, from, kind, message.text, message.isLast];
    case 'event': {
      const { name, args, via, serial, stamp } = message;
      return withOptional([TAG, VERSION, from, kind, name, args, via, serial], stamp);
    }
    case 'want': {
      const { name, stamp, requestId, hops = 0, needsReply } = message;
      return withOptional([TAG, VERSION, from, kind, name, stamp, requestId, hops], needsReply || undefined);
    }
    case 'join':
      return [TAG, VERSION, from, kind, message.name, message.joinId];
    case 'decision':
      return withOptional([TAG, VERSION, from, kind, message.name, message.joinId], message.refusal);
    case 'leave':
    case 'unwant':
      return [TAG, VERSION, from, kind, message.name];
    case 'has':
      return [TAG, VERSION, from, kind, message.name, message.mayHave];
    case 'value': {
      const { name, args, stamp, isSilent } = message;
      return withOptional([TAG, VERSION, from, kind, name, args, stamp], isSilent || undefined);
    }
    case 'searched': {
      const { name, requestId, depth, isDropped } = message;
      return withOptional([TAG, VERSION, from, kind, name, requestId, depth], isDropped || undefined);
    }
    case 'call': {
      const { to, call, name, hops, payload, buffer } = message;
      if (buffer === undefined) return [TAG, VERSION, from, kind, to, call, name, hops, payload];
      // Here the payload isn't last, and JSON would turn an undefined one into null.
      return [TAG, VERSION, from, kind, to, call, name, hops, payload, buffer, payload === undefined];
    }
    case 'items':
      return [TAG, VERSION, from, kind, message.to, message.call, message.count, message.values];
    case 'pulse':
    case 'read':
      return [TAG, VERSION, from, kind, message.to, message.call, message.count];
    case 'progress':
    case 'result':
      return [TAG, VERSION, from, kind, message.to, message.call, message.value];
    case 'error': {
      const { to, call, name, failure, returned } = message;
      return withOptional([TAG, VERSION, from, kind, to, call, name, failure], returned);
    }
    case 'abort':
      return [TAG, VERSION, from, kind, message.to, message.call, message.name, message.failure];
    case 'recall':
      return [TAG, VERSION, from, kind, message.to, message.call];
  }
}

/**
 * Turns a frame of this version into a message with named fields, without checking them. It returns `undefined` for an
 * unknown kind of frame.
 */
export function fromFrame(frame: Frame): Message | undefined {
  const from = frame[2];
  const kind: Message['kind'] = frame[3];
  switch (kind) {
    case 'hello':
      return { kind, from, isRestart: frame[4] === true, terms: frame[5], time: frame[6] };
    case 'offer':
      return { kind, from, realm: frame[4], offers: frame[5], time: frame[6], edition: frame[7] };
    case 'bye':
      return { kind, from, forGood: frame[4] };
    case 'beat':
      return { kind, from, milliseconds: frame[4], nextLength: frame[5] };
    case 'batch':
      return { kind, from, frames: frame[4] };
    case 'piece':
      return { kind, from, text: frame[4], isLast: frame[5] === true };
    case 'event':
      return {
        kind,
        from,
        name: frame[4],
        args: frame[5],
        via: frame[6],
        serial: frame[7],
        stamp: frame[8] ?? undefined,
      };
    case 'want':
      return {
        kind,
        from,
        name: frame[4],
        stamp: frame[5],
        requestId: frame[6],
        hops: frame[7],
        needsReply: frame[8] === true,
      };
    case 'join':
      return { kind, from, name: frame[4], joinId: frame[5] };
    case 'decision':
      return { kind, from, name: frame[4], joinId: frame[5], refusal: frame[6] ?? undefined };
    case 'leave':
    case 'unwant':
      return { kind, from, name: frame[4] };
    case 'has':
      return { kind, from, name: frame[4], mayHave: frame[5] === true };
    case 'value':
      return { kind, from, name: frame[4], args: frame[5], stamp: frame[6], isSilent: frame[7] === true };
    case 'searched':
      return { kind, from, name: frame[4], requestId: frame[5], depth: frame[6], isDropped: frame[7] === true };
    case 'call': {
      // Earlier releases ignore whatever follows the payload, so anything there but a valid buffer size is ignored too.
      const buffer = Number.isSafeInteger(frame[9]) && frame[9] > 0 ? frame[9] : undefined;
      const payload = buffer && frame[10] === true ? undefined : frame[8];
      return { kind, from, to: frame[4], call: frame[5], name: frame[6], hops: frame[7], payload, buffer };
    }
    case 'items':
      return { kind, from, to: frame[4], call: frame[5], count: frame[6], values: frame[7] };
    case 'pulse':
    case 'read':
      return { kind, from, to: frame[4], call: frame[5], count: frame[6] };
    case 'progress':
    case 'result':
      return { kind, from, to: frame[4], call: frame[5], value: frame[6] };
    case 'error':
      return { kind, from, to: frame[4], call: frame[5], name: frame[6], failure: frame[7], returned: frame[8] };
    case 'abort':
      return { kind, from, to: frame[4], call: frame[5], name: frame[6], failure: frame[7] };
    case 'recall':
      return { kind, from, to: frame[4], call: frame[5] };
    default:
      return undefined;
  }
}
