// The guarantees of docs/streams.md. The checks of commands hold for streams too.

import { isDisturbed } from './reach.js';
import { CLOSE_AT } from './run.js';

const streamsOf = ({ messages }) => messages.filter(({ stream }) => stream);
const streamJobsOf = ({ jobs }) => jobs.filter(({ command }) => command.stream);

function* theReaderGetsTheFirstItemsInOrder(history) {
  for (const { id, items } of streamsOf(history)) {
    const wrong = items.findIndex((item, index) => item.id !== id || item.index !== index);
    if (wrong >= 0) yield `Item ${wrong} of #${id} was ${JSON.stringify(items[wrong])}`;
  }
}

function* anEndOrAnErrorComesAfterAllTheItems(history) {
  for (const { id, items, outcome, stream } of streamsOf(history)) {
    const hasRunToItsEnd = ['done', 'E_STREAM', 'unsendable item'].includes(outcome);
    if (hasRunToItsEnd && items.length !== stream.length)
      yield `#${id} ended as ${outcome} after ${items.length} of ${stream.length} items`;
    if (outcome === 'done' && !['ends', 'unsendable'].includes(stream.ending)) yield `#${id} lost its error`;
    if (outcome === 'too old' && history.plan.isAllCurrent) yield `#${id} blamed an earlier release`;
  }
}

function* theHandlerStaysWithinTheBuffer(history) {
  for (const { command, mostAhead } of streamJobsOf(history)) {
    if (mostAhead > (command.stream.buffer ?? 32)) yield `The handler of #${command.id} was ${mostAhead} items ahead`;
  }
}

/** This holds even if the reader has died unnoticed. */
function* theHandlerEnds({ unfinishedAtRest }) {
  for (const { command } of unfinishedAtRest) yield `The handler of #${command.id} was never ended`;
}

const mayHaveLostItsPeer = (wire, since) =>
  isDisturbed(wire, since, CLOSE_AT - 1) || wire.sides.some(({ closedAt }) => closedAt < CLOSE_AT);

/** A link frees a place when the command has its answer. A server answers no abort, and has no pool. */
function* thePlaceIsFreed({ frames, wires }) {
  for (const { at, wire, frame } of frames) {
    const [, , from, kind, , call, name, , , buffer] = frame;
    if (kind !== 'call' || !buffer || wires[wire].kind === 'socket' || mayHaveLostItsPeer(wires[wire], at)) continue;
    const isAnswer = ({ at, frame: [, , , kind, to, answered] }) =>
      at < CLOSE_AT && ['result', 'error'].includes(kind) && to === from && answered === call;
    if (!frames.some(isAnswer)) yield `A stream of "${name}" kept its place on w${wire}`;
  }
}

export const STREAM_CHECKS = [
  theReaderGetsTheFirstItemsInOrder,
  anEndOrAnErrorComesAfterAllTheItems,
  theHandlerStaysWithinTheBuffer,
  theHandlerEnds,
  thePlaceIsFreed,
];
