// Tells a server which retained values it may ask this client for. A server never mentions a value to a client that
// hasn't named that value first.

import type { Wiring } from '../../bus/wiring.js';
import { nameAt, topicAt, type Route, type Topic } from '../../retained/topic.js';
import { isInRoom, SERVER_HOPS } from '../../transports/socket.js';

/**
 * How many names `passed` keeps. If a holder is known only by its writes, nothing tells when it ends, so only the
 * latest names are kept.
 */
const MAX_PASSED = 100;

/**
 * Whether this side holds the value, or knows a peer that may hold it. Two kinds of request are no sign of a holder.
 * One is a server's request, because the server only asks after a `has`. The other comes by the announcer's `own` link,
 * from the leader of a shared socket that asks for another tab.
 */
function isKnown({ holdings, audiences, requests }: Topic, own: Route | undefined): boolean {
  if (holdings.size > 0 || audiences.size > 0) return true;
  return [...requests.values()].some(({ hops, route }) => hops < SERVER_HOPS && route !== own);
}

export class Announcer {
  /** The names that have been announced to the server on this connection. */
  private readonly announced = new Set<string>();
  /** The values whose writes have passed this bus on their way to the server, the oldest first. */
  private readonly passed = new Set<string>();
  /** In the leader of a shared socket: for each name, the tabs that have announced it. */
  private readonly claims = new Map<string, Set<object>>();
  private route: Route | undefined;
  /** Missing until a server has shown that it reads `has`. */
  private tell: ((name: string, mayHave: boolean) => void) | undefined;

  constructor(private readonly bus: Wiring) {}

  /** Called when a server has sent its `hello`, before the link goes through its retained values. */
  start(tell: (name: string, mayHave: boolean) => void): void {
    this.tell = tell;
    for (const name of [...this.passed, ...this.claims.keys()]) this.update(name);
  }

  stop(): void {
    this.tell = undefined;
    this.announced.clear();
  }

  /** Called when the followers of a value may have changed. */
  review(topic: Topic, route: Route): void {
    const name = nameAt(topic, this.bus);
    this.route = route;
    if (name && route.member.sends(name)) this.update(name);
  }

  /**
   * Called when a write has left. The value's holder may lie behind a one-way link, and then never asks this bus for
   * the value. So the write is the only sign of that holder.
   */
  noteWrite(name: string): void {
    if (this.passed.delete(name) || !this.knows(name)) this.passed.add(name);
    this.update(name);
    if (this.passed.size <= MAX_PASSED) return;
    const [oldest] = this.passed;
    this.passed.delete(oldest);
    this.update(oldest);
  }

  /** Passes on what a tab has announced to the leader of a shared socket. */
  claim(name: string, tab: object, mayHave: boolean): void {
    const tabs = this.claims.get(name) ?? new Set();
    if (mayHave) tabs.add(tab);
    else tabs.delete(tab);
    if (tabs.size > 0) this.claims.set(name, tabs);
    else this.claims.delete(name);
    this.update(name);
  }

  /** Announces a room's names again when the client has been let into the room. Until then the server ignored them. */
  repeat(room: string): void {
    for (const name of this.announced) if (isInRoom(name, room)) this.tell?.(name, true);
  }

  private knows(name: string): boolean {
    const topic = topicAt(this.bus, name);
    return !!topic && isKnown(topic, this.route);
  }

  private update(name: string): void {
    const mayHave = this.passed.has(name) || this.claims.has(name) || this.knows(name);
    if (!this.tell || mayHave === this.announced.has(name)) return;
    if (mayHave) this.announced.add(name);
    else this.announced.delete(name);
    this.tell(name, mayHave);
  }
}
