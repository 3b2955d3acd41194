// Gives objects and prototypes methods, for every kind of mixin.

import { expected } from './checks.js';

export function checkTarget(target: unknown): void {
  if (Object(target) !== target) throw expected('an object or a prototype to add methods to', target);
}

/** Copies methods as enumerable properties, as the libraries behind the drop-ins do. */
export function addMethods<Target extends object, Methods>(target: Target, methods: Methods): Target & Methods {
  checkTarget(target);
  return Object.assign(target, methods);
}
