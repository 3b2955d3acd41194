// Turns a list of names and patterns into a function that tests a name.

import { isPattern } from '../core/patterns.js';
import { add, createRegistry, match } from '../core/registry.js';

export type Filter = (name: string) => boolean;

export function createFilter(patterns: readonly string[]): Filter {
  const registry = createRegistry<{ isPattern: boolean }>();
  for (const pattern of patterns) add(registry, pattern, () => {}, { isPattern: isPattern(pattern) });
  return (name) => match(registry, name).length > 0;
}
