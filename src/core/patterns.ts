// Name patterns: a tree that finds those matching a name, and the same rule for the compiler.

/** One segment of a pattern; the path from the root spells the pattern so far. */
export interface PatternNode {
  next: Map<string, PatternNode>;
  /** Set where a pattern ends. */
  pattern: string | undefined;
  /** True for `**`, which may take another segment and stay where it is. */
  loops: boolean;
  /** When a pattern last changed that has a wildcard right after this node. */
  stamp: number;
  /** The last step of a search that reached this node. */
  step: number;
}

let step = 0;

export const isPattern = (name: string): boolean => /(^|\.)\*\*?(\.|$)/.test(name);

/** Avoids `String.split`, which costs several times as much on a string built at run time. */
function split(name: string): string[] {
  const segments = [];
  let start = 0;
  for (let end; (end = name.indexOf('.', start)) >= 0; start = end + 1) segments.push(name.slice(start, end));
  segments.push(name.slice(start));
  return segments;
}

export function createNode(loops = false): PatternNode {
  return { next: new Map(), pattern: undefined, loops, stamp: 0, step: 0 };
}

export function insert(node: PatternNode, pattern: string, stamp: number): void {
  for (const segment of split(pattern)) {
    if (segment === '*' || segment === '**') node.stamp = stamp;
    const next = node.next.get(segment) ?? createNode(segment === '**');
    node.next.set(segment, (node = next));
  }
  node.pattern = pattern;
}

/** Whether a pattern changed after `stamp` whose literal beginning is also the name's. */
export function changedSince(node: PatternNode | undefined, name: string, stamp: number): boolean {
  const segments = split(name);
  for (let index = 0; node; node = node.next.get(segments[index++])) {
    if (node.stamp > stamp) return true;
  }
  return false;
}

/**
 * The nodes that a name leads to. All candidates advance together and each counts once in a step,
 * so no pattern costs more than its length times the name's.
 */
export function search(root: PatternNode, name: string): PatternNode[] {
  let reached: PatternNode[] = [];
  const reach = (node: PatternNode | undefined): void => {
    // A `**` may match nothing, so it is reached together with the node before it.
    for (; node && node.step !== step; node = node.next.get('**')) {
      node.step = step;
      reached.push(node);
    }
  };
  step++;
  reach(root);
  for (const segment of split(name)) {
    const before = reached;
    reached = [];
    step++;
    for (const node of before) {
      reach(node.next.get(segment));
      reach(node.next.get('*'));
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
