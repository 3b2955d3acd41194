// Short text for any value, for the trace. It looks only a little way in, so size and cycles cost nothing.
/* exported preview */

function preview(value, outer = []) {
  const [MAX_DEPTH, MAX_ITEMS, MAX_TEXT] = [2, 4, 48];
  if (typeof value === 'string') return `"${value.length > MAX_TEXT ? `${value.slice(0, MAX_TEXT)}…` : value}"`;
  if (typeof value === 'function') return 'function';
  if (Object(value) !== value) return String(value);
  if (outer.includes(value)) return '(circular)';
  try {
    if (value instanceof Event) return `${value.constructor.name}(${value.type})`;
    if (value instanceof Element) return `<${value.localName}${value.id && `#${value.id}`}>`;
    if (value instanceof EventTarget) return value.constructor.name;
    if (value instanceof Error || value instanceof Date) return preview(String(value));
    const isList = Symbol.iterator in value;
    if (outer.length >= MAX_DEPTH) return isList ? '[…]' : '{…}';
    const items = [];
    for (const item of isList ? value : Object.keys(value)) {
      if (items.length === MAX_ITEMS) {
        items.push('…');
        break;
      }
      items.push(isList ? preview(item, [...outer, value]) : `${item}: ${preview(value[item], [...outer, value])}`);
    }
    return isList ? `[${items.join(', ')}]` : `{${items.join(', ')}}`;
  } catch {
    return '(unreadable)';
  }
}
