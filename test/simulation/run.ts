// Runs a plan: its script, then a probe from every node, then a rest, and then the closing of every link.

import { createClock } from './clock.js';
import { createNetwork } from './network.js';
import { COMMANDS, EVENTS, SCRIPT_MS } from './plan.js';
import { createTraffic, TIMEOUT_MS } from './traffic.js';

/** Long enough for a command that waited to time out, and for one that its handler sent at the last moment. */
const SETTLE_MS = 2 * TIMEOUT_MS + 5000;

export const PROBES_AT = SCRIPT_MS + SETTLE_MS;
export const REST_AT = PROBES_AT + SETTLE_MS;
export const CLOSE_AT = REST_AT + 12_000;

/** Gives the history of the run, which is all that the checks look at. */
export async function run(plan) {
  const clock = createClock();
  const history = {
    plan,
    story: [],
    messages: [],
    sightings: [],
    jobs: [],
    handlers: [],
    holders: [],
    writes: [],
    replacements: [],
    frames: [],
    errors: [],
    forgeries: [],
    tell: (text) => history.story.push({ at: clock.now, text }),
  };
  const traffic = createTraffic({ clock, history }, () => network.faults);
  const network = createNetwork(plan, { clock, history, traffic });
  const { nodes, wires } = network;
  Object.assign(history, { nodes, wires });

  for (const node of nodes) clock.at(node.startsAt, () => network.startNode(node));
  for (const action of plan.script) clock.at(action.at, () => traffic.perform(action, nodes[action.node]));
  nodes.forEach((node, index) => {
    const probe = { bus: 'root', inside: [], isProbe: true };
    const pick = (names) => names[(plan.seed + index) % names.length];
    clock.at(PROBES_AT + index * 10, () => {
      traffic.perform({ ...probe, deed: 'trigger', name: pick(EVENTS), manner: 'plain' }, node);
      traffic.perform({ ...probe, deed: 'send', name: pick(COMMANDS), manner: 'quick' }, node);
      if (plan.hasValues && (plan.seed + index) % 3 === 0) traffic.perform({ ...probe, deed: 'hold' }, node);
    });
  });
  await clock.runUntil(CLOSE_AT);

  for (const side of wires.flatMap(({ sides }) => sides)) side.statusAtRest = side.links.at(-1)?.link.status;
  history.unabortedAtRest = history.jobs.filter(({ isDone, signal }) => !isDone && !signal.aborted);
  const isUnfinished = ({ isInside, isDone, signal }) => isInside || (!isDone && !signal.aborted);
  history.unfinishedAtRest = history.jobs.filter((job) => job.command.stream && isUnfinished(job));
  for (const holder of history.holders) holder.atRest = holder.value.get().write;
  network.closeAll();
  await clock.runUntil(CLOSE_AT);
  // A stored value listens to its page.
  for (const holder of history.holders) {
    holder.wasReady = holder.readyAt !== undefined;
    holder.controller.abort();
  }
  history.leftovers = nodes.map(({ realm }) => realm.leftovers());
  await clock.runUntil(CLOSE_AT + 1000);
  history.framesAtClose = history.frames.length;
  for (const node of nodes) traffic.perform({ deed: 'trigger', name: 'a', manner: 'plain', inside: [] }, node);
  await clock.runUntil(CLOSE_AT + 30_000);
  return history;
}
