// Argument checks, worded alike everywhere.

export function expected(what: string, got: unknown): TypeError {
  const shown = typeof got === 'string' ? `"${got}"` : Object(got) === got ? typeof got : String(got);
  return new TypeError(`Expected ${what}, got ${shown}`);
}

export function checkName(name: unknown): asserts name is string {
  if (typeof name !== 'string' || !name) throw expected('the name to be a non-empty string', name);
}

export function checkHandler(handler: unknown, name: unknown): void {
  if (typeof handler !== 'function') throw expected(`the handler of "${String(name)}" to be a function`, handler);
}

export function checkTarget(target: unknown): void {
  if (Object(target) !== target) throw expected('an object or a prototype to add methods to', target);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal && !signal.addEventListener) throw expected('the signal to be an AbortSignal', signal);
}
