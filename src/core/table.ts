// A lookup table in which `__proto__` and `constructor` are keys like any other.

export type Table<Value> = Record<string, Value | undefined>;

const NO_KEYS: object = /* @__PURE__ */ Object.create(null);

// Inheriting from an empty object avoids the slow dictionary mode of `Object.create(null)`.
export const createTable = <Value>(): Table<Value> => Object.create(NO_KEYS);
