// Name patterns, and a tree that finds those matching a name.

/** One segment of a pattern; the path from the root spells the pattern so far. */
export interface PatternNode {
  next: Map<string, PatternNode>;
  /** Set where a pattern ends. */
  pattern: string | undefined;
  /** True for `**`, which may take another segment and stay where it is. */
  loops: boolean | undefined;
  /** The last step of a search that reached this node; 0 if none has since its pattern last changed. */
  step: number;
}

let step = 0;

export const isPattern = (name: string): boolean => /(^|\.)\*\*?(\.|$)/.test(name);

export function createNode(loops?: boolean): PatternNode {
  return { next: new Map(), pattern: undefined, loops, step: -1 };
}

/** Notes that a pattern has changed, and says whether a name that was searched for may match it. */
export function insert(node: PatternNode, pattern: string): boolean {
  for (const segment of pattern.split('.')) {
    const next = node.next.get(segment) ?? createNode(segment === '**');
    node.next.set(segment, next);
    node = next;
  }
  const mayMatch = node.step !== 0;
  node.pattern = pattern;
  node.step = 0;
  return mayMatch;
}

/** A `**` may match nothing, so it is reached together with the node before it. */
function reach(reached: PatternNode[], node: PatternNode | undefined): void {
  for (; node !== undefined && node.step !== step; node = node.next.get('**')) {
    node.step = step;
    reached.push(node);
  }
}

/**
 * The nodes that a name leads to. All candidates advance together and each counts once in a step,
 * so no pattern costs more than its length times the name's.
 */
export function search(root: PatternNode, name: string): PatternNode[] {
  // One array for all the steps, and no `split`, avoid most of what a new name costs.
  const reached: PatternNode[] = [];
  let first = 0;
  step++;
  reach(reached, root);
  for (let start = 0, end; start <= name.length; start = end + 1) {
    end = name.indexOf('.', start);
    if (end < 0) end = name.length;
    const segment = name.slice(start, end);
    step++;
    for (const last = reached.length; first < last; first++) {
      const node = reached[first];
      reach(reached, node.next.get(segment));
      reach(reached, node.next.get('*'));
      if (node.loops) reach(reached, node);
    }
  }
  return reached.slice(first);
}
