// The guarantees of docs/rooms.md, and of a shared socket. Each check yields a sentence for each breach.

import { BROWSER_MS } from './browser.js';

const covers = (room, name) => name === room || name.startsWith(`${room}.`);
/** A direct link sends a write as a plain event. */
const isValue = ({ deed, tab }) => deed === 'write' && !tab?.isDirect;
const isEvent = (message) => ['announce', 'trigger', 'write'].includes(message.deed) && !isValue(message);
const isLiving = (tab) => tab.endedAt === undefined;

/** How long a message, or a command with its answer, can be in flight. */
const flightOf = ({ plan }, user) => 2 * plan.users[user].delay + 10 * BROWSER_MS;

/** After a tab has ended without a word, the others may take this long to notice. */
const NOTICE_MS = 250;

const hasFault = ({ faults }, user, from, until) =>
  faults.some(
    ({ at, ...fault }) => fault.user === user && at <= until && at + (fault.isSilent ? NOTICE_MS : 0) >= from,
  );

const isInFlightAtFault = (history, user, at) =>
  hasFault(history, user, at - flightOf(history, user), at + flightOf(history, user));

const visitsOf = ({ visits }, user, room) =>
  visits.filter((visit) => visit.connection.user === user && covers(visit.room, room));

const isDuring = ({ from, until }, step) => from < step && step < until;

function* nobodySendsFromOutside({ arrivals, visits }) {
  for (const { connection, room, step, id = 'an item' } of arrivals) {
    const isIn = visits.some(
      (visit) => visit.connection === connection && visit.room === room && isDuring(visit, step),
    );
    if (!isIn) yield `The server had ${id} of u${connection.user}, who was not in ${room}`;
  }
}

function* nobodyHearsFromOutside(history) {
  for (const tab of history.tabs) {
    for (const { id } of tab.heard) {
      const message = history.messages.find((each) => each.id === id);
      if (message.tab?.user === tab.user) continue;
      const step = message.tab ? history.arrivals.find((arrival) => arrival.id === id).step : message.step;
      // A full link may fetch a retained value later.
      const hears = (visit) =>
        message.deed === 'write' && !tab.isDirect
          ? visit.from < visit.until && step < visit.until
          : isDuring(visit, step);
      if (!visitsOf(history, tab.user, message.room).some(hears)) yield `${tab.label} heard ${id} from outside`;
    }
  }
}

const isWrite = ({ messages }, id) => messages.some((each) => each.id === id && each.deed === 'write');

/** What has come to the server, but for the writes that came by a full link, which may bring them again as values. */
const plainArrivals = (history) =>
  history.arrivals.filter(
    ({ id, connection }) => id && (history.plan.users[connection.user].isDirect || !isWrite(history, id)),
  );

function* nothingComesTwice(history) {
  const tabs = history.tabs.map(({ label, heard, isDirect }) => ({
    label,
    heard: heard.filter(({ id }) => isDirect || !isWrite(history, id)),
  }));
  for (const { label, heard } of [...tabs, { label: 'The server', heard: plainArrivals(history) }]) {
    const ids = heard.map(({ id }) => id);
    if (new Set(ids).size < ids.length) yield `${label} had one of ${ids} twice`;
  }
}

function* aTabsEventsKeepTheirOrder(history) {
  const { tabs, messages } = history;
  const arrivals = plainArrivals(history);
  for (const tab of tabs) {
    const triggered = messages.filter((each) => each.tab === tab && isEvent(each)).map(({ id }) => id);
    const places = arrivals.map(({ id }) => triggered.indexOf(id)).filter((place) => place >= 0);
    if (places.some((place, index) => place < places[index - 1])) yield `The events of ${tab.label} were reordered`;
  }
}

function* aMemberMissesNothing(history) {
  for (const message of history.messages) {
    const step = message.tab ? history.arrivals.find(({ id }) => id === message.id)?.step : message.step;
    if (!step) continue;
    const at = message.leftAt ?? message.at;
    for (const { tab, room, admissions } of history.joins) {
      // A direct link hears each write that the server takes, and only a stamped one can lose there to a later one.
      const isSure =
        message.deed === 'write' ? tab.isDirect && (!message.tab || message.tab.isDirect) : isEvent(message);
      if (!isSure) continue;
      const admission = admissions.findLast((each) => each.step < message.step);
      if (!admission || !covers(room, message.room) || tab === message.tab) continue;
      const flight = flightOf(history, tab.user);
      // Another user's event has the way to the server to go first.
      const isConnected = !hasFault(history, tab.user, admission.at - flight, at + 80 + flight);
      const isMember = visitsOf(history, tab.user, message.room).some((visit) => isDuring(visit, step));
      const isOwed = isLiving(tab) && isConnected && isMember;
      if (isOwed && !tab.heard.some(({ id }) => id === message.id)) yield `${tab.label} missed ${message.id}`;
    }
  }
}

function* anEventThatLeavesReachesTheOtherTabs(history) {
  for (const { id, deed, tab, leftAt } of history.messages) {
    if (deed !== 'trigger' || leftAt === undefined || isInFlightAtFault(history, tab.user, leftAt)) continue;
    const others = history.tabs.filter((other) => other.user === tab.user && other !== tab && isLiving(other));
    for (const { label, heard, openedAt } of others) {
      const wasThere = openedAt + 4 * BROWSER_MS < leftAt;
      if (wasThere && !heard.some((each) => each.id === id)) yield `${label} missed ${id} of ${tab.label}`;
    }
  }
}

function* whatFollowsAJoinIsHandledInTheRoom(history) {
  for (const message of history.messages) {
    const { id, deed, tab, room, joins, at, leftAt, outcome } = message;
    if (!tab || !isLiving(tab) || isValue(message) || deed === 'read') continue;
    // A leave during the first decision takes effect at once.
    const isHeld = joins.some((join) => join.admissions.length > 0 && !(join.leftAt <= join.admissions[0].at));
    const wasPutOut = visitsOf(history, tab.user, room).some(({ isPutOut }) => isPutOut);
    if (!isHeld || wasPutOut) continue;
    if (outcome === 'NO_HANDLER') yield `${id} found no handler`;
    // The leader's own tab learns of a cut only after the task in which it happens.
    if (leftAt === undefined ? hasFault(history, tab.user, at, at) : isInFlightAtFault(history, tab.user, leftAt))
      continue;
    if (!history.arrivals.some((arrival) => arrival.id === id)) yield `${id} never came to the server`;
    if (deed === 'send' && outcome !== 'done') yield `${id} ended in ${outcome}`;
  }
}

function* everyCommandEnds({ messages, arrivals }) {
  for (const { id, deed, tab, outcome, items = [] } of messages) {
    if ((deed !== 'send' && deed !== 'read') || !isLiving(tab)) continue;
    if (!['done', 'CLOSED', 'NO_HANDLER', 'DENIED'].includes(outcome)) yield `${id} ended in ${outcome}`;
    if (outcome === 'done' && !arrivals.some((arrival) => arrival.id === id)) yield `${id} succeeded, and never ran`;
    if (items.some((item, index) => item !== index)) yield `${id} gave ${items}`;
  }
}

function* theServersRoomsAreThoseOfTheJoins({ atRest, visits }) {
  const atServer = atRest.visits.map(({ connection, room }) => `u${connection.user} ${room}`).sort();
  const inTabs = [...new Set(atRest.joins.map(({ tab, room }) => `u${tab.user} ${room}`))].sort();
  if (String(atServer) !== String(inTabs)) yield `The server has [${atServer}], and the tabs have [${inTabs}]`;
  if (atRest.joins.some(({ isReady }) => !isReady)) yield 'A join is still undecided';
  if (visits.some(({ signal }) => !signal.aborted)) yield 'A membership has outlived its client';
}

function* eachUserHasOneConnection({ atRest, tabs }) {
  const wanted = [...new Set(tabs.filter(isLiving).map(({ user }) => user))].sort();
  const had = atRest.connections.map(({ user }) => user).sort();
  if (String(had) !== String(wanted)) yield `The users [${wanted}] have the connections [${had}]`;
  for (const { label } of atRest.waitingTabs) yield `${label} is not open`;
}

function* aMembersValuesAreTheServers({ atRest }) {
  for (const { tab, room, value, isReady } of atRest.holders.filter(({ tab }) => isLiving(tab))) {
    const isMember = atRest.visits.some((visit) => visit.connection.user === tab.user && visit.room === room);
    if (!isReady) yield `The value of ${room} in ${tab.label} is not ready`;
    if (isMember && !tab.isDirect && value !== atRest.values.get(room))
      yield `${tab.label} has ${value} for ${room}, and the server ${atRest.values.get(room)}`;
  }
}

function* nothingIsReportedOrLeft({ errors, leftovers }) {
  for (const error of errors) yield `A link reported ${error.stack}`;
  for (const leftover of leftovers) yield `This is left: ${JSON.stringify(leftover)}`;
}

export const CHECKS = [
  nobodySendsFromOutside,
  nobodyHearsFromOutside,
  nothingComesTwice,
  aTabsEventsKeepTheirOrder,
  aMemberMissesNothing,
  anEventThatLeavesReachesTheOtherTabs,
  whatFollowsAJoinIsHandledInTheRoom,
  everyCommandEnds,
  theServersRoomsAreThoseOfTheJoins,
  eachUserHasOneConnection,
  aMembersValuesAreTheServers,
  nothingIsReportedOrLeft,
];
