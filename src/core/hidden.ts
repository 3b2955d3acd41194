// State kept under symbols, where it meets no field of the user's and no JSON.

/**
 * The value that `target` itself holds under `key`, made on first use. An inherited one doesn't
 * count, and a Proxy around `target` has no chance to wrap it.
 */
export function ownValue<Value>(target: object, key: symbol, create: (target: object) => Value): Value {
  const own = Object.getOwnPropertyDescriptor(target, key);
  if (own) return own.value;
  const value = create(target);
  Object.defineProperty(target, key, { value, configurable: true });
  return value;
}

/** The one value of this page or process, whichever copy of Busbar asks first. */
export function shared<Value>(name: string, create: () => Value): Value {
  return ((globalThis as unknown as Record<symbol, Value>)[Symbol.for(`busbar.${name}`)] ??= create());
}
