// The guarantees of docs/links.md. Each check reads the history of a run, and yields a sentence for each breach.

import { HOLDER_CHECKS, maySearchForEver } from './holder-checks.js';
import { hadTrueOffers, LEAF_CHECKS, wireTakenBy } from './leaf-checks.js';
import { CURRENT } from './realm.js';
import { isAt, isDisturbed, lets, liveHandlersOf, mayReach, mustReach, NEWS_MS } from './reach.js';
import { CLOSE_AT, REST_AT } from './run.js';
import { SERVER_CHECKS } from './server-checks.js';
import { STREAM_CHECKS } from './stream-checks.js';

const ofKind = ({ messages }, kind) => messages.filter((message) => message.kind === kind && message.at < CLOSE_AT);
const farSightings = ({ seenAt, origin }) => seenAt.filter(({ node }) => node !== origin);
const sidesOf = ({ wires }) => wires.flatMap(({ sides }) => sides);
const hasFaults = ({ wires, handlers }) =>
  wires.some(({ faults }) => faults.length) || handlers.some(({ until }) => until < Infinity);

/** A side that hangs, or that has closed when its goodbye couldn't get through, is dead without its peers knowing. */
const hasUnnoticedDeath = ({ wires }) =>
  wires.some(({ faults, sides }) => {
    const has = (kind) => faults.some((fault) => fault.kind === kind);
    return has('hang') || ((has('cut') || has('hide')) && sides.some(({ closedAt }) => closedAt < CLOSE_AT));
  });

/** Earlier releases route well only once the network has settled, and don't notice every restart. */
function isPromised(history, { at, settledAt }) {
  if (history.plan.isAllCurrent) return true;
  // In a ring, they prefer the echo of a peer that has let a command time out to the peer itself.
  const hasTimedOut = history.messages.some((other) => other.outcome === 'TIMEOUT' && other.settledAt < at);
  if (hasTimedOut && !history.plan.isTree && hasFaults(history)) return false;
  const changes = [
    ...sidesOf(history).map(({ madeAt }) => madeAt),
    ...history.handlers.flatMap(({ since, until }) => [since, until]),
  ];
  const isSettled = changes.every((time) => time + NEWS_MS < at || time > settledAt);
  return isSettled && !hasUnnoticedDeath(history) && !history.wires.some((wire) => isDisturbed(wire, at, settledAt));
}

function* nothingIsLost(history) {
  for (const event of ofKind(history, 'event')) {
    if (!['plain', 'async'].includes(event.manner)) continue;
    for (const { node, bus } of mustReach(history, event)) {
      if (!event.seenAt.some((seen) => seen.node === node && seen.bus === bus))
        yield `n${node}.${bus} never heard #${event.id}`;
    }
  }
}

function* valuesArriveAsTheyWere(history) {
  for (const message of history.messages) {
    if (farSightings(message).some(({ isChanged }) => isChanged)) yield `#${message.id} arrived with a later change`;
  }
}

function* eachBusHearsOnce(history) {
  for (const event of ofKind(history, 'event')) {
    for (const place of event.seenAt) {
      const times = event.seenAt.filter(({ node, bus }) => node === place.node && bus === place.bus).length;
      if (times > 1) yield `n${place.node}.${place.bus} heard #${event.id} ${times} times`;
    }
  }
}

function* onlyWhatIsListedCrosses(history) {
  for (const message of [...ofKind(history, 'event'), ...ofKind(history, 'command')]) {
    if (!farSightings(message).length) continue;
    const allowed = mayReach(history, message);
    for (const { node, bus, handler } of message.seenAt) {
      if (!allowed.some((place) => (handler ? isAt(handler, place) : place.node === node && place.bus === bus)))
        yield `#${message.id} got to n${node} past a list`;
    }
    if (message.manner === 'stopped') yield `#${message.id} left although it was stopped`;
  }
}

/** Whether a command went to a neighbour that was sure to take it, so that nothing could have made it wait alone. */
function wentStraight(history, command, node) {
  const isDirect = ({ kind, sides }) =>
    kind !== 'channel' && [command.origin, node].every((end) => sides.some((side) => side.node === end));
  const isPooled = sidesOf(history).some((side) => side.node === command.origin && side.concurrency);
  const [{ handler }] = command.seenAt;
  return history.wires.some(isDirect) && !isPooled && !hasFaults(history) && handler.isFromStart;
}

/** On a tree there is one way between two nodes, so all that one node issues reaches another in order. */
function* causeComesBeforeEffect(history) {
  if (!history.plan.isTree || !history.plan.isAllCurrent) return;
  const latest = new Map();
  const seen = new Set();
  for (const { message, node } of history.sightings) {
    const { id, origin, kind, manner } = message;
    if (origin === node || manner === 'async' || seen.has(`${id} ${node}`)) continue;
    seen.add(`${id} ${node}`);
    const before = latest.get(`${origin} ${node}`) ?? -1;
    if (id > before) latest.set(`${origin} ${node}`, id);
    else if (kind !== 'command' || wentStraight(history, message, node))
      yield `At n${node}, the ${history.messages[before].kind} #${before} overtook the ${kind} #${id}`;
  }
}

/** A wire that is cut, or that starts late, can lose the earlier event on the faster way. */
function* oneOriginAndNameKeepTheirOrder(history) {
  if (!history.plan.isAllCurrent || hasFaults(history) || history.nodes.some(({ startsAt }) => startsAt)) return;
  const latest = new Map();
  for (const { message, node } of history.sightings) {
    const { id, origin, kind, manner, bus, name, at } = message;
    if (kind !== 'event' || manner !== 'plain' || origin === node || at === 0) continue;
    const key = `${origin} ${bus} ${name} ${node}`;
    const isFirstSighting = !latest.has(`${id} ${node}`);
    latest.set(`${id} ${node}`, id);
    if (!isFirstSighting || history.nodes[node].child !== undefined) continue;
    if (id < latest.get(key)) yield `At n${node}, #${latest.get(key)} overtook #${id}`;
    latest.set(key, id);
  }
}

function* oneHandlerRunsACommand(history) {
  for (const { id, seenAt, outcome, value, stream } of ofKind(history, 'command')) {
    if (seenAt.length > 1) yield `#${id} ran ${seenAt.length} times`;
    if (outcome === 'NO_HANDLER' && seenAt.length) yield `#${id} got NO_HANDLER although it ran`;
    if (outcome === 'done' && !stream && history.messages[value].command?.id !== id)
      yield `#${id} got another's result`;
  }
}

function* theNearestHandlerRunsIt(history) {
  // An earlier release doesn't answer the abort of a command that was lost, and so is passed over as silent.
  const hasTimedOut = history.messages.some(({ outcome }) => outcome === 'TIMEOUT');
  if (!history.plan.isAllCurrent && hasFaults(history) && hasTimedOut) return;
  if (hasUnnoticedDeath(history) || sidesOf(history).some(({ concurrency }) => concurrency)) return;
  for (const command of ofKind(history, 'command')) {
    if (!command.isProbe || command.outcome !== 'done') continue;
    // A leaf ignores distance, so only the rest of the way has to be the shortest.
    const live = liveHandlersOf(history, command, wireTakenBy(history, command));
    const chosen = live.filter(({ handler }) => handler === command.seenAt[0].handler);
    const nearestOf = (ways) => Math.min(...ways.map(({ hops }) => hops));
    if (nearestOf(chosen) > nearestOf(live)) yield `#${command.id} passed over a nearer handler`;
  }
}

function* sendSettles(history) {
  for (const command of ofKind(history, 'command')) {
    const { id, outcome, at, settledAt, manner } = command;
    if (!(settledAt < REST_AT)) yield `#${id} never settled`;
    const mayBeClosed = () =>
      hasUnnoticedDeath(history) || history.wires.some((wire) => isDisturbed(wire, at, settledAt));
    if (outcome === 'CLOSED' && !mayBeClosed()) yield `#${id} got CLOSED although no link had ended`;
    if (outcome === 'error' && manner !== 'unsendable') yield `#${id} failed with "${command.value}"`;
  }
}

/** A command that waits at a hub for a peer which never comes keeps its place under `concurrency`, as a long job would. */
function mayLackAPlace(history, command) {
  const isStranded = ({ outcome, manner, seenAt, at, settledAt }) =>
    outcome === 'TIMEOUT' &&
    manner !== 'impatient' &&
    !seenAt.length &&
    at <= command.settledAt &&
    settledAt >= command.at;
  const isHopeless = (other) => isStranded(other) && !liveHandlersOf(history, other).length;
  return sidesOf(history).some(({ concurrency }) => concurrency) && ofKind(history, 'command').some(isHopeless);
}

function* aLiveHandlerIsFound(history) {
  for (const command of ofKind(history, 'command')) {
    const { id, outcome, manner } = command;
    const isLate = outcome === 'TIMEOUT' && manner !== 'impatient' && !hasUnnoticedDeath(history);
    if ((outcome !== 'NO_HANDLER' && !isLate) || !isPromised(history, command)) continue;
    // A leaf neither retries nor recalls a command, so while offers change it may choose a peer that leads nowhere.
    const taken = hadTrueOffers(history, command) ? undefined : wireTakenBy(history, command);
    const [live] = liveHandlersOf(history, command, taken);
    if (live && !(isLate && mayLackAPlace(history, command)))
      yield `#${id} got ${outcome} although it could reach the handler of n${live.handler.node}`;
  }
}

function* anAbortReachesItsHandler(history) {
  if (hasUnnoticedDeath(history) || (!history.plan.isAllCurrent && hasFaults(history))) return;
  for (const { command } of history.unabortedAtRest) yield `The handler of #${command.id} was never aborted`;
}

function* anErrorKeepsItsFields(history) {
  const isWhole = history.plan.isAllCurrent && history.wires.every(({ kind }) => kind !== 'socket');
  for (const { id, outcome, value } of ofKind(history, 'command')) {
    if (outcome !== 'E_JOB') continue;
    const hasBasics = value instanceof RangeError && value.message === 'on purpose';
    if (!hasBasics || (isWhole && (value.cause !== 'why' || value.status !== 502))) yield `#${id}'s error lost a field`;
  }
}

function* whatCannotBeSentIsNamed(history) {
  for (const message of history.messages) {
    const error = message.error ?? (message.outcome === 'error' ? message.value : undefined);
    const isNamed = (each) => each.errors?.every(isNamed) ?? each.message.includes(`${message.name}" can't be sent`);
    if (error && (message.manner !== 'unsendable' || !isNamed(error))) yield `#${message.id} threw "${error}"`;
    if (message.manner === 'unsendable' && farSightings(message).length) yield `#${message.id} can't have crossed`;
  }
}

/** Only a worker with one link shows how many commands it was given at a time. */
function* concurrencyHolds(history) {
  if (!history.plan.isAllCurrent) return;
  for (const { kind, sides } of history.wires) {
    if (kind !== 'port') continue;
    for (const [{ concurrency }, worker] of [sides, sides.toReversed()]) {
      if (!concurrency || sidesOf(history).filter(({ node }) => node === worker.node).length > 1) continue;
      for (const command of ofKind(history, 'command')) {
        if (farSightings(command).some(({ node, beside }) => node === worker.node && beside >= concurrency))
          yield `#${command.id} ran at n${worker.node} beyond its concurrency`;
      }
    }
  }
}

function* aLaterLinkGetsNothingThatWaitedForAClosedOne(history) {
  for (const { wire: index, successor, at } of history.replacements) {
    const { kind, sides } = history.wires[index];
    const [side] = sides;
    const hasNeverOpened = side.links.every(({ statuses }) => statuses.every(({ status }) => status !== 'open'));
    if (kind === 'channel' || !hasNeverOpened || history.nodes[side.node].release !== CURRENT) continue;
    const stranger = history.wires[successor].sides[1].node;
    for (const command of ofKind(history, 'command')) {
      const isOurs = command.origin === side.node && command.bus === side.bus && command.at < at;
      // A command that could go to another handler at once has not waited for this link.
      const hasWaited = isOurs && lets(side, { incoming: ['**'] }, command.name) && !hadOtherHandler(command);
      if (hasWaited && command.seenAt[0]?.node === stranger) yield `#${command.id} went by w${successor}`;
    }
    function hadOtherHandler(command) {
      const others = history.handlers.filter(({ node, since }) => node !== stranger && since < command.at);
      return mayReach(history, command).some((place) => others.some((handler) => isAt(handler, place)));
    }
  }
}

function* statusTellsTheTruth(history) {
  for (const { index, sides, ends } of history.wires) {
    const isWhole = !ends.isHung() && sides.every(({ closedAt, madeAt }) => closedAt >= CLOSE_AT && madeAt < CLOSE_AT);
    for (const { node, links, statusAtRest } of sides) {
      if (history.nodes[node].release !== CURRENT) continue;
      if (isWhole && statusAtRest !== 'open') yield `w${index} is ${statusAtRest} at n${node} for good`;
      for (const { statuses, ready } of links) {
        const heard = statuses.map(({ status }) => status).join(' ');
        if (!/^(open waiting )*(open )?closed$/.test(heard)) yield `n${node} heard "${heard}" of w${index}`;
        if (ready !== (heard === 'closed' ? 'rejected' : 'resolved'))
          yield `ready of w${index} is ${ready} at n${node}`;
      }
    }
  }
}

/** A side that hangs is terminated by the first command that it lets time out. */
function* aStuckEndpointIsReplaced(history) {
  for (const { index, sides, ends } of history.wires) {
    const side = sides.findIndex(({ terminateAfter }) => terminateAfter);
    const hasAborted = ({ wire, side: from, frame, at }) =>
      wire === index && from === side && frame[3] === 'abort' && at > REST_AT - 30_000;
    const isWatchedByOne = sides.filter(({ terminateAfter }) => terminateAfter).length === 1;
    const wasTerminated = history.errors.some(({ wire }) => wire.index === index);
    if (isWatchedByOne && ends.isHung() && history.frames.some(hasAborted) && !wasTerminated)
      yield `w${index} left an abort unanswered, and was never terminated`;
  }
}

function* onErrorHearsOnlyOfTerminations({ errors, stranger }) {
  for (const { wire, error } of errors) {
    // A stranger may retain an event that it may hear. If that event can't be sent, its value can't either.
    if (stranger && /can't be sent/.test(error.message)) continue;
    if (!/didn't answer the abort/.test(error.message) || !wire.faults.length)
      yield `w${wire.index} reported "${error}"`;
  }
}

function* nothingFlowsAtRest(history) {
  // A tab that waits for another's search asks now and then whether that tab is still there.
  const isReminder = ({ wire, frame }) =>
    ['want', 'searched'].includes(frame[3]) && history.wires[wire].kind === 'channel' && maySearchForEver(history);
  const atRest = history.frames.filter(({ at, frame }) => at > REST_AT && at < CLOSE_AT && frame[3] !== 'beat');
  const [stray] = atRest.filter((each) => !isReminder(each));
  if (stray) yield `w${stray.wire} carried ${JSON.stringify(stray.frame)} at rest`;
}

function* nothingIsLeftAfterClose({ leftovers, wires, frames, framesAtClose }) {
  for (const [node, { timers, listeners }] of leftovers.entries()) {
    if (timers || listeners) yield `n${node} has ${timers} timers and ${listeners} listeners left`;
  }
  for (const { index, ends } of wires) if (ends.listeners()) yield `w${index} is still listened to`;
  if (frames.length > framesAtClose) yield 'A closed link has sent a frame';
}

const CHECKS = [
  ...SERVER_CHECKS,
  ...STREAM_CHECKS,
  ...LEAF_CHECKS,
  nothingIsLost,
  valuesArriveAsTheyWere,
  eachBusHearsOnce,
  onlyWhatIsListedCrosses,
  causeComesBeforeEffect,
  oneOriginAndNameKeepTheirOrder,
  oneHandlerRunsACommand,
  theNearestHandlerRunsIt,
  sendSettles,
  aLiveHandlerIsFound,
  anAbortReachesItsHandler,
  anErrorKeepsItsFields,
  whatCannotBeSentIsNamed,
  concurrencyHolds,
  aLaterLinkGetsNothingThatWaitedForAClosedOne,
  statusTellsTheTruth,
  aStuckEndpointIsReplaced,
  onErrorHearsOnlyOfTerminations,
  nothingFlowsAtRest,
  nothingIsLeftAfterClose,
  ...HOLDER_CHECKS,
];

/** The first breach of a guarantee, with the name of its check. */
export function breachIn(history) {
  for (const check of CHECKS) {
    for (const sentence of check(history)) return { check: check.name, sentence };
  }
  return undefined;
}
