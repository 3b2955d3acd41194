// Events on one link: out of the bus into frames, and back.

import { idOf } from './hub.js';
import type { BodyOf } from './protocol.js';
import type { LinkedBus, LinkTrail, Route } from './route.js';

/** Passes each outgoing event to `send` once, and returns a function that ends it. */
export function relayEvents(
  route: Route,
  patterns: readonly string[] = [],
  send: (body: BodyOf<'event'>) => void,
): () => void {
  const relay = (name: string, args: unknown[], trail: LinkTrail): void => {
    const passed = (trail.passed ??= new Set());
    if (passed.has(route)) return;
    passed.add(route);
    const heard: LinkedBus[] = [...trail.heard];
    const [origin] = heard;
    trail.serial ??= origin.serial = (origin.serial ?? 0) + 1;
    trail.via = [...new Set([...(trail.via ?? []), ...heard.map(idOf)])];
    send(['event', name, args, trail.via, trail.serial]);
  };
  const stops = patterns.map((pattern) => route.bus.relay(pattern, relay));
  return () => stops.forEach((stop) => stop());
}

export function receiveEvent(route: Route, [, name, args, via, serial]: BodyOf<'event'>): void {
  const trail: LinkTrail = { heard: new Set(), passed: new Set([route]), via, serial };
  if (route.takes(name)) route.bus.deliver(name, args, trail);
}
