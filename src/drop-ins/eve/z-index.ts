// The order that z-indexes give to the handlers of one event.

interface Indexed {
  details: { zIndex?: number };
}

const hasIndex = (entry: Indexed): boolean => entry.details.zIndex !== undefined;
const indexOf = (entry: Indexed): number => entry.details.zIndex ?? 0;

/**
 * Negative indexes come first, ascending. The rest keep their order, except that an indexed handler
 * is held back until all lower indexes have run.
 */
export function byZIndex<Entry extends Indexed>(entries: Entry[]): Entry[] {
  if (!entries.some(hasIndex)) return entries;
  const due = entries.filter(hasIndex).sort((a, b) => indexOf(a) - indexOf(b));
  const ordered = due.filter((entry) => indexOf(entry) < 0);
  const reached = new Set<Entry>();
  let next = ordered.length;
  for (const entry of entries) {
    if (hasIndex(entry)) reached.add(entry);
    else ordered.push(entry);
    while (reached.has(due[next])) ordered.push(due[next++]);
  }
  return ordered;
}
