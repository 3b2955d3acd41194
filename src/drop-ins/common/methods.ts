// Gives objects and prototypes methods, for every kind of mixin.

import { checkTarget } from '../../core/checks.js';

/** Copies methods as enumerable properties, as the libraries behind the drop-ins do. */
export function addMethods<Target extends object, Methods>(target: Target, methods: Methods): Target & Methods {
  checkTarget(target);
  return Object.assign(target, methods);
}
