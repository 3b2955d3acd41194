// Judges a seed. For one that fails, it finds the shortest script that still fails, and tells what happened.

import { breachIn } from './checks.js';
import { CURRENT } from './realm.js';
import { CLOSE_AT, PROBES_AT, run } from './run.js';

const wireTrafficOf = ({ frames }) =>
  frames.map(({ at, wire, side, frame }) => `${at} w${wire} ${side} ${frame[3]}`).join();

/** An inspector changes nothing, so the same plan with every inspector switched gives the same frames at the same times. */
async function breachByInspector(plan, history) {
  // On an inspected bus, even a write that goes nowhere advances its topic's clock. That shows only if a stranger has
  // asked for an event as a value.
  if (plan.stranger) return undefined;
  const switched = (node) => (node.release === CURRENT ? { ...node, isInspected: !node.isInspected } : node);
  const twin = await run({ ...plan, nodes: plan.nodes.map(switched) });
  if (wireTrafficOf(twin) === wireTrafficOf(history)) return undefined;
  return { check: 'anInspectorChangesNothing', sentence: 'With the inspectors switched, other frames flow' };
}

export async function judge(plan) {
  try {
    const history = await run(plan);
    const breach = breachIn(history) ?? (plan.seed % 8 === 0 ? await breachByInspector(plan, history) : undefined);
    return { history, breach };
  } catch (error) {
    return { history: { story: [] }, breach: { check: 'nothingIsThrown', sentence: error.stack } };
  }
}

function* simplerScripts(script) {
  for (const [index, action] of script.entries()) {
    yield script.toSpliced(index, 1);
    for (const inner of (action.inside ?? []).keys())
      yield script.with(index, { ...action, inside: action.inside.toSpliced(inner, 1) });
  }
}

async function shrink(plan, check) {
  for (const script of simplerScripts(plan.script)) {
    const simpler = { ...plan, script };
    if ((await judge(simpler)).breach?.check === check) return shrink(simpler, check);
  }
  return plan;
}

const listOf = (parts) => parts.filter(Boolean).join(', ');

function describeNode({ index, release, isLeaf, startsAt, isInspected, child, pipe, handlers }) {
  return `n${index}: ${listOf([
    release,
    isLeaf && 'leaf',
    startsAt && `starts at ${startsAt}`,
    isInspected && 'inspected',
    child !== undefined && `child "${child}"`,
    pipe && `pipes ${pipe}`,
    ...handlers.map(({ bus, name }) => `${bus} handles ${name}`),
  ])}`;
}

function describeSide({ node, bus, outgoing, incoming, isOwned, concurrency, terminateAfter, batch, isChecked }) {
  return `n${node}.${bus} (${listOf([
    isOwned ? 'owned' : 'given',
    outgoing[0] !== '**' && `outgoing [${outgoing}]`,
    incoming[0] !== '**' && `incoming [${incoming}]`,
    concurrency && `concurrency ${concurrency}`,
    terminateAfter && 'terminateAfter',
    batch && 'batch',
    isChecked && 'validate',
  ])})`;
}

const describeWire = ({ kind, delay, sides }, index) =>
  `w${index}: ${kind}, up to ${delay} ms, ${sides.map(describeSide).join(' to ')}`;

export async function storyOf(failing, check) {
  const plan = await shrink(failing, check);
  const { history, breach } = await judge(plan);
  // Of the probes, only those that the breach names belong to the story.
  const named = breach.sentence.match(/#\d+/g) ?? [];
  const isTold = ({ at, text }) =>
    at < PROBES_AT || (at < CLOSE_AT && (named.includes(text.match(/#\d+/)?.[0]) || / (c\.)?v /.test(text)));
  return [
    `Seed ${plan.seed} breaks ${check}: ${breach.sentence}`,
    ...plan.nodes.map(describeNode),
    ...plan.wires.map(describeWire),
    ...(plan.stranger ? [`A stranger: ${JSON.stringify({ ...plan.stranger, names: undefined })}`] : []),
    ...history.story.filter(isTold).map(({ at, text }) => `${at.toFixed(1).padStart(9)}  ${text}`),
  ].join('\n');
}
