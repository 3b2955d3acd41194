// Reads a client's messages within its limits.

import { beginsAsValue, fromFrame, isFrame, versionOf } from '../../wire/frames.js';
import { parse } from '../../wire/json.js';
import type { Message } from '../../wire/messages.js';
import { VERSION } from '../../wire/protocol.js';
import { isWellFormed } from '../../wire/reader.js';
import { isDeeper, isLarger, PIECE_LENGTH } from '../sizes.js';
import type { Limits } from './limits.js';

/** A question for a retained value is answered by a `value` and a `searched`. */
const FRAMES_IN_ANSWER = 2;

/** Why a message was not read. */
export interface Breach {
  kind: 'breach';
  reason: string;
  /** The server has asked for this message, so the client is not closed for it. */
  isExcused: boolean;
}

const breach = (reason: string, isExcused = false): Breach => ({ kind: 'breach', reason, isExcused });

export class Guard {
  private secondBegan = 0;
  private countInSecond = 0;
  private hasBeenAsked = false;
  /** How many frames the client owes for the sake of others. Those count against no limit of its own. */
  private owed = 0;
  /** A beat has announced a long message, and has been counted in its place. */
  private isAnnounced = false;

  constructor(private readonly limits: Limits) {}

  /** Called when the server asks the client for a retained value. */
  noteQuestion(isForOthers: boolean): void {
    this.hasBeenAsked = true;
    if (isForOthers) this.owed += FRAMES_IN_ANSWER;
  }

  /** It gives nothing for a frame that needs no action, such as one of a kind that this release doesn't know. */
  read(text: unknown): Message | Breach | undefined {
    const { maxMessagesPerSecond } = this.limits;
    if (typeof text !== 'string') return breach('A message is binary, and frames are text');
    const read = this.readText(text);
    if (this.isFree(read, text) || !this.isTooFast()) return read;
    return breach(`More than ${maxMessagesPerSecond} messages in a second`);
  }

  private readText(text: string): Message | Breach | undefined {
    const { maxFrameSize, maxNameLength, maxDepth } = this.limits;
    if (isLarger(text, maxFrameSize)) return this.tooBig(text, `A frame is larger than ${maxFrameSize} bytes`);
    if (isDeeper(text, maxDepth)) return this.tooBig(text, `A frame nests deeper than ${maxDepth}`);
    const frame = parse(text);
    if (!isFrame(frame)) return breach('A message is no frame');
    if (versionOf(frame) !== VERSION) return breach(`This server speaks only version ${VERSION} of the link protocol`);
    const message = fromFrame(frame);
    if (!message || message.kind === 'beat') return message;
    if (!isWellFormed(message)) return breach('A frame is malformed');
    if (!('name' in message) || message.name.length <= maxNameLength) return message;
    // A client says that it has a value even if it never sends that value.
    return message.kind === 'has' ? undefined : breach(`A name is longer than ${maxNameLength} characters`);
  }

  /** A client of 0.2.0 doesn't know the limits, and answers with whatever it holds. */
  private tooBig(text: string, reason: string): Breach {
    return breach(reason, this.hasBeenAsked && beginsAsValue(text));
  }

  private isFree(read: Message | Breach | undefined, text: string): boolean {
    const isLong = text.length > PIECE_LENGTH;
    const wasAnnounced = this.isAnnounced;
    this.isAnnounced = read?.kind === 'beat' && !!read.nextLength && !isLong;
    if (wasAnnounced && isLong) return true;
    const mayBeAnswer = read?.kind === 'value' || read?.kind === 'searched' || this.isAnnounced;
    if (!mayBeAnswer || this.owed === 0) return false;
    this.owed--;
    return true;
  }

  private isTooFast(): boolean {
    const now = Date.now();
    if (now - this.secondBegan >= 1000 || now < this.secondBegan) {
      this.secondBegan = now;
      this.countInSecond = 0;
    }
    this.countInSecond++;
    return this.countInSecond > this.limits.maxMessagesPerSecond;
  }
}
