// Translates eve's names into the registry's names and patterns.

import { expected } from '../../core/checks.js';
import type { PatternNode } from '../../core/patterns.js';

/** Segments joined by a separator, or an array of them. */
export type Name = string | readonly string[];

/** One name, a comma list of them, or an array of arrays of segments. */
export type Names = Name | readonly (readonly string[])[];

export const DEFAULT_SEPARATOR = /[./]/;

export const separatorOf = (characters: string): RegExp => new RegExp(`[${characters.replace(/[\\^[\]-]/g, '\\$&')}]`);

export function split(name: Name, separator: RegExp): readonly string[] {
  if (typeof name === 'string') return name.split(separator);
  if (Array.isArray(name)) return name;
  throw expected('the name to be a string or an array', name);
}

/** In eve a segment may hold a dot or be `**`, and neither means anything. */
const escape = (segment: unknown): string =>
  segment === '*' ? segment : String(segment).replace(/[%*.]/g, (character) => `%${character.charCodeAt(0)}`);

/** The escaped segments of each name that `on` or `off` was given. */
export function listOf(names: Names, separator: RegExp): string[][] {
  const list: Name[] = Array.isArray(names)
    ? Array.isArray(names[0])
      ? names
      : [names]
    : String(names).split(/\s*,\s*/);
  return list.map((name) => split(name, separator).map(escape)).filter((segments) => segments.length);
}

export function toName(name: Name, separator: RegExp): string {
  // An ordinary name avoids being split and joined again.
  if (separator === DEFAULT_SEPARATOR && typeof name === 'string' && !/[%*/]/.test(name)) return name;
  return split(name, separator).map(escape).join('.');
}

/** A handler also hears longer names. */
export const toPattern = (segments: string[]): string => `${segments.join('.')}.**`;

/** Shorter names run first, and `*` before a word: the order of binary numbers with a 0 for each `*`. */
export const toPriority = (segments: string[]): number =>
  -segments.reduce((rank, segment) => rank * 2 + Number(segment !== '*'), 1);

/** The patterns subscribed at `segments`, in which `*` is any segment, and at all the names below. */
export function patternsBelow(node: PatternNode | undefined, segments: string[]): string[] {
  if (!node) return [];
  if (node.pattern) return [node.pattern];
  const [first = '*', ...rest] = segments;
  const children = first === '*' ? [...node.next.values()] : [node.next.get(first)];
  // The `**` below a name is that name's own, and no segment for a `*` to take.
  return children.flatMap((child) => (segments.length && child?.loops ? [] : patternsBelow(child, rest)));
}
