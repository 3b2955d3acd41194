// Remembers which events have come, so that one which comes again by another way is dropped.

/** How many events are remembered one by one, and how many names by their latest forgotten event. */
const LIMIT = 10_000;

/** A function that says whether an event is new. `stream` names its origin and the bus that it has reached. */
export function createHeard(): (stream: string, serial: number, name: string) => boolean {
  const recent = new Map<string, [key: string, serial: number]>();
  // Events of one origin and name all take the same ways, in order. So whatever is no newer than a
  // forgotten one has come already, however far a slow way lags behind.
  const forgotten = new Map<string, number>();
  return (stream, serial, name) => {
    const [id, key] = [`${stream} ${serial}`, `${stream} ${name}`];
    if (recent.has(id) || serial <= (forgotten.get(key) ?? -1)) return false;
    if (recent.size >= LIMIT) {
      if (forgotten.size >= LIMIT) forgotten.clear();
      for (const [oldId, old] of recent) {
        if (recent.size <= LIMIT / 2) break;
        recent.delete(oldId);
        forgotten.set(...old);
      }
    }
    recent.set(id, [key, serial]);
    return true;
  };
}
