// Name patterns: a tree that finds those matching a name, and the same rule for the compiler.

import { createTable, type Table } from './table.js';

/** One segment of a pattern; the path from the root spells the pattern so far. */
export interface PatternNode<Value> {
  next: Table<PatternNode<Value>>;
  /** Set where a pattern ends. */
  value: Value | undefined;
  /** True for `**`, which may take another segment and stay where it is. */
  loops: boolean;
  /** When a pattern last changed that has a wildcard right after this node. */
  stamp: number;
  /** The last step of a search that reached this node. */
  step: number;
}

let step = 0;

const isWildcard = (segment: string): boolean => segment === '*' || segment === '**';

export const isPattern = (name: string): boolean => name.split('.').some(isWildcard);

export function createNode<Value>(loops = false): PatternNode<Value> {
  return { next: createTable(), value: undefined, loops, stamp: 0, step: 0 };
}

export function insert<Value>(node: PatternNode<Value>, segments: string[], value: Value, stamp: number): void {
  for (const segment of segments) {
    if (isWildcard(segment)) node.stamp = stamp;
    node = node.next[segment] ??= createNode(segment === '**');
  }
  node.value = value;
}

/** Whether a pattern changed after `stamp` whose literal beginning is also the name's. */
export function changedSince(node: PatternNode<unknown> | undefined, segments: string[], stamp: number): boolean {
  for (let index = 0; node; node = node.next[segments[index++]]) {
    if (node.stamp > stamp) return true;
  }
  return false;
}

/**
 * The nodes that a name leads to. All candidates advance together and each counts once in a step,
 * so no pattern costs more than its length times the name's.
 */
export function search<Value>(root: PatternNode<Value> | undefined, segments: string[]): PatternNode<Value>[] {
  let reached: PatternNode<Value>[] = [];
  const reach = (node: PatternNode<Value> | undefined): void => {
    // A `**` may match nothing, so it is reached together with the node before it.
    for (; node && node.step !== step; node = node.next['**']) {
      node.step = step;
      reached.push(node);
    }
  };
  step++;
  reach(root);
  for (const segment of segments) {
    const before = reached;
    reached = [];
    step++;
    for (const node of before) {
      reach(node.next[segment]);
      reach(node.next['*']);
      if (node.loops) reach(node);
    }
  }
  return reached;
}

type Segments<Name extends string> = Name extends `${infer Head}.${infer Rest}` ? [Head, ...Segments<Rest>] : [Name];

type SegmentsMatch<Pattern, Name> = Pattern extends [infer Head, ...infer Rest]
  ? Head extends '**'
    ? SegmentsMatch<Rest, Name> extends true
      ? true
      : Name extends [unknown, ...infer Tail]
        ? SegmentsMatch<Pattern, Tail>
        : false
    : Name extends [infer First, ...infer Tail]
      ? Head extends '*' | First
        ? SegmentsMatch<Rest, Tail>
        : false
      : false
  : Name extends []
    ? true
    : false;

/** `isPattern`, for the compiler. */
export type IsPattern<Name extends string> = [Extract<Segments<Name>[number], '*' | '**'>] extends [never]
  ? false
  : true;

/** Those of `Names` that `Pattern` matches. */
export type Matching<Pattern extends string, Names extends string> = Names extends unknown
  ? SegmentsMatch<Segments<Pattern>, Segments<Names>> extends true
    ? Names
    : never
  : never;
