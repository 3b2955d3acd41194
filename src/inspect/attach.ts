// A family of buses has room for one inspector, which passes everything on to all who watch it.

import type { Inspector, Wiring } from '../bus/wiring.js';

/** Another copy of Busbar may add to `watchers`. */
type SharedInspector = Inspector & { watchers: Set<Inspector> };

function createShared(): SharedInspector {
  const watchers = new Set<Inspector>();
  return {
    watchers,
    event(...event) {
      const endings = [...watchers].map((watcher) => watcher.event(...event));
      return () => endings.forEach((end) => end?.());
    },
    command: (bus, name, payload, start, from) =>
      [...watchers].reduce((inner, watcher) => watcher.command(bus, name, payload, inner, from), start),
    notice: (...notice) => watchers.forEach((watcher) => watcher.notice(...notice)),
  };
}

/** Returns a function that ends it. */
export function attach(bus: Wiring, watcher: Inspector): () => void {
  const { family } = bus;
  family.inspector ??= createShared();
  const { watchers } = family.inspector as SharedInspector;
  watchers.add(watcher);
  // An event that leads nowhere takes a short cut past the inspector. With this relay, none does.
  const stopRelay = bus.relay('**', () => {});
  return () => {
    stopRelay();
    if (watchers.delete(watcher) && !watchers.size) family.inspector = undefined;
  };
}
