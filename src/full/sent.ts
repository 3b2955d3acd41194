// The commands that one link has sent to its peers, from their `call` until their answer.

import { noHandler } from '../bus/error.js';
import type { Cancel, Reply } from '../bus/wiring.js';
import { ownLoadOf } from '../routing/choice.js';
import { Stage, type Peer, type Sender } from '../routing/members.js';
import { unanswered } from '../wire/errors.js';
import { fromFailure } from '../wire/failures.js';
import { isObject } from '../wire/checks.js';
import type { Call, Items, Progress, Pulse, Rejection, Result } from '../wire/messages.js';
import { ANYONE, type Id } from '../wire/protocol.js';
import { tell, type Context } from './carrier.js';
import { sendFailure } from './letter.js';
import type { Outbox } from './outbox.js';
import { SentStream } from './sent-stream.js';
import { startWatchdog } from './watchdog.js';

interface Sent {
  call: number;
  name: string;
  peer: Peer;
  /** Missing once the caller has stopped waiting. */
  reply: Reply | undefined;
  sender: Sender | undefined;
  /** The peer has no handler of its own for the command. */
  isPassedOn: boolean;
  isRecalled: boolean;
  /** Set from an abort until the peer answers it, on a link that has `terminateAfter`. */
  stopWatchdog: (() => void) | undefined;
  stream?: SentStream;
}

export class SentCommands {
  private readonly pending = new Map<number, Sent>();
  private count = 0;

  constructor(
    private readonly context: Context,
    private readonly outbox: Outbox,
  ) {}

  call(peer: Peer, name: string, payload: unknown, reply: Reply, hops: number, moved?: object[], by?: Sender): Cancel {
    const { id, label } = this.context;
    const { flow } = reply;
    this.count++;
    const call = this.count;
    const isPassedOn = peer.offers.get(name)?.distance !== 0;
    const sent: Sent = { call, name, peer, reply, sender: by, isPassedOn, isRecalled: false, stopWatchdog: undefined };
    this.pending.set(call, sent);
    peer.load = (peer.load ?? 0) + 1;
    if (isPassedOn) peer.passing = (peer.passing ?? 0) + 1;
    reply.sentTo = label;
    try {
      const message: Call = { kind: 'call', from: id, to: peer.id, call, name, hops, payload };
      if (flow) {
        Object.assign(message, { buffer: flow.buffer, hasNoPayload: payload === undefined });
        sent.stream = new SentStream(this.outbox, message, flow);
      }
      this.outbox.post({ message, name, values: [payload], moved });
    } catch (error) {
      this.finish(sent)?.reject(error);
    }
    return (reason) => this.abort(sent, reason);
  }

  receive(message: Progress | Items | Pulse | Result | Rejection): void {
    const sent = this.pending.get(message.call);
    if (!sent) return;
    if (message.kind === 'progress') return sent.reply?.progress(message.value);
    if (message.kind === 'items' || message.kind === 'pulse') return this.receiveOfStream(sent, message);
    const { sender, stream } = sent;
    const reply = this.finish(sent);
    // The free place is refilled first. Settling may run the user's code, whose new commands must not take the place.
    this.refill(sent.peer);
    if (!reply) return;
    if (message.kind === 'error' && sender && isObject(message.returned)) sender.takeBack(message.returned);
    else if (stream) stream.settle(reply, message);
    else if (message.kind === 'result') reply.resolve(message.value);
    else reply.reject(fromFailure(message.failure));
  }

  /** Asks the peers to return the commands that they can't pass to a handler yet, and whose sender has a better way. */
  recall(): void {
    for (const sent of [...this.pending.values()]) {
      const { call, name, peer, reply, sender } = sent;
      const isStranded = reply && peer.id !== ANYONE && !peer.offers.has(name);
      if (!isStranded || sent.isRecalled || !sender?.wantsBack()) continue;
      sent.isRecalled = true;
      tell(this.context, { kind: 'recall', from: this.context.id, to: peer.id, call });
    }
  }

  /** Stops keeping to the server's `maxCommands` once a place is free and no waiting command has taken it. */
  reviewPace(peer: Peer): void {
    if (this.context.carrier.keepsPace) return;
    const hasRoom = peer.pace && peer.load! < peer.pace;
    if (hasRoom && this.outbox.member.state === Stage.Open && this.context.hub.queue.isClear()) peer.pace = undefined;
  }

  /** The transport has found nobody to serve a command. */
  unserved(call: number): void {
    const sent = this.pending.get(call);
    if (!sent) return;
    const { sender } = sent;
    const reply = this.finish(sent);
    if (reply && sender) sender.takeBack();
    else reply?.reject(noHandler(sent.name));
  }

  /** Rejects the commands that `errorFor` gives an error for. */
  reject(errorFor: (name: string) => unknown): void {
    for (const sent of [...this.pending.values()]) {
      const error = errorFor(sent.name);
      if (error) this.finish(sent)?.reject(error);
    }
  }

  /** Ends the commands that one peer has, or every peer. With `tellsPeer`, the peer is sent an abort for each. */
  drop(peerId: Id | undefined, cause: unknown, tellsPeer?: boolean): void {
    const dropped = [...this.pending.values()].filter(({ peer }) => peerId === undefined || peer.id === peerId);
    // The aborts must be ahead of the commands that take these places.
    if (tellsPeer) for (const sent of dropped) this.sendAbort(sent, unanswered(sent.name));
    const replies = dropped.map((sent) => this.finish(sent));
    if (dropped.length) this.context.hub.queue.invalidate();
    dropped.forEach(({ name }, index) => replies[index]?.reject(unanswered(name, cause)));
  }

  private receiveOfStream(sent: Sent, message: Items | Pulse): void {
    const { reply, stream } = sent;
    // A worker that is still giving items is not stuck. It reads the abort at the latest when its buffer is full.
    if (!reply && message.kind === 'items') this.watch(sent);
    const error = reply && stream?.receive(message);
    if (!error) return;
    this.abort(sent, error);
    reply.reject(error);
  }

  /** Frees a command's place, and returns its `reply` if the caller is still waiting. */
  private finish(sent: Sent): Reply | undefined {
    if (!this.pending.delete(sent.call)) return undefined;
    sent.stopWatchdog?.();
    sent.stream?.stop();
    sent.peer.load!--;
    if (sent.isPassedOn) sent.peer.passing!--;
    const { reply } = sent;
    // V8 keeps a Map's outgrown tables until its next full collection. Clearing these fields keeps those tables from
    // holding on to whole commands.
    sent.reply = undefined;
    sent.sender = undefined;
    return reply;
  }

  private refill(freed: Peer): void {
    const { concurrency } = this.context.carrier;
    if (!concurrency && !freed.pace) return;
    const { member } = this.outbox;
    const isFull = (peer: Peer): boolean => (peer.pace ? peer.load! >= peer.pace : ownLoadOf(peer) >= concurrency!);
    this.context.hub.queue.refill(member, () => [...member.peers.values()].every(isFull));
    this.reviewPace(freed);
  }

  private abort(sent: Sent, reason: unknown): void {
    if (!this.pending.has(sent.call) || !sent.reply) return;
    const { hub, carrier } = this.context;
    const { concurrency, watchdog } = carrier;
    sent.reply = undefined;
    // A busy peer reads the abort only when its job is done, so in a pool its place stays taken until it answers.
    if (!concurrency && !watchdog && !sent.peer.pace) this.finish(sent);
    this.watch(sent);
    this.sendAbort(sent, reason);
    const hasTimedOut = (reason as { code?: unknown } | undefined)?.code === 'TIMEOUT';
    if (!hasTimedOut || sent.peer.isSilent) return;
    sent.peer.isSilent = true;
    hub.queue.advance();
  }

  /** Starts the timer of `terminateAfter` anew. The peer has that long to answer an abort. */
  private watch(sent: Sent): void {
    const { watchdog } = this.context.carrier;
    sent.stopWatchdog?.();
    if (watchdog) sent.stopWatchdog = startWatchdog(watchdog.milliseconds, () => watchdog.terminate(this.stuck(sent)));
  }

  private sendAbort({ peer, call, name, stream }: Sent, reason: unknown): void {
    const to = stream?.servedBy ?? peer.id;
    sendFailure(this.outbox, { kind: 'abort', from: this.context.id, to, call, name }, reason);
  }

  private stuck({ name }: Sent): Error {
    const { label, carrier } = this.context;
    const milliseconds = carrier.watchdog!.milliseconds;
    return new Error(
      `The endpoint of "${label}" was ended: it didn't answer the abort of "${name}" in ${milliseconds} ms`,
    );
  }
}
