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
  return ownValue(globalThis, Symbol.for(`busbar.${name}`), create);
}

/** A function that gives each object a value of its own, also where objects inherit from each other. */
export function perObject<Value>(create: () => Value): (owner: object) => Value {
  type Holding = { owner: object; value: Value };
  const key = Symbol();
  // Vue's reactive() leaves a frozen object unwrapped.
  const hold = (owner: object): Holding => ownValue(owner, key, () => Object.freeze({ owner, value: create() }));
  return (owner) => {
    const held = (owner as Record<symbol, Holding | undefined>)[key];
    // Comparing owners avoids a property descriptor for each call.
    return (held?.owner === owner ? held : hold(owner)).value;
  };
}
