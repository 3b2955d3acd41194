// Turns some nodes of a plan into leaves. A leaf takes all its links from `busbar/direct`, and so passes nothing on.

import { createRandom } from './random.js';
import { CURRENT } from './realm.js';

/** The draws are apart from those of the plan, so a seed has the same network and script with leaves as without. */
export function withLeaves(plan) {
  const random = createRandom(plan.seed * 43 + 7);
  const servers = plan.wires.filter(({ kind }) => kind === 'socket').map(({ sides }) => sides[1].node);
  const able = plan.nodes.filter(({ release, index }) => release === CURRENT && !servers.includes(index));
  const share = random.pick(0, 0.3, 0.3, 0.6, 1);
  const leaves = [random.pick(...able), ...able.filter(() => random.chance(share))];
  const nodes = plan.nodes.map((node) => ({ ...node, isLeaf: leaves.includes(node) }));

  function toDirect(side, { kind, sides }) {
    // On a socket, `concurrency` stands for the server's `maxCommands`. A server of 0.2.0 doesn't tell that limit.
    const isLimited = kind === 'socket' && nodes[sides[1].node].release === CURRENT;
    const concurrency = isLimited ? random.pick(undefined, 1, 2) : side.concurrency;
    return { ...side, concurrency, isChecked: false, terminateAfter: undefined };
  }

  const wires = plan.wires.map((wire) => ({
    ...wire,
    sides: wire.sides.map((side) => (nodes[side.node].isLeaf ? toDirect(side, wire) : side)),
  }));
  return { ...plan, nodes, wires };
}
