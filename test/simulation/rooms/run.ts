// Runs a plan with rooms: its script, then a rest, and then the closing of every link.

import { createClock } from '../clock.js';
import { createRandom } from '../random.js';
import { createSocketWire } from '../wires.js';
import { createBrowser } from './browser.js';
import { SCRIPT_MS } from './plan.js';
import { createServer } from './server.js';

const LISTS = { outgoing: ['chat.**'], incoming: ['chat.**'] };
const REST_AT = SCRIPT_MS + 28_000;

export async function run(plan) {
  const [clock, random] = [createClock(), createRandom(plan.seed + 1)];
  let steps = 0;
  const history = {
    plan,
    story: [],
    connections: [],
    visits: [],
    arrivals: [],
    tabs: [],
    joins: [],
    messages: [],
    holders: [],
    faults: [],
    errors: [],
    /** Orders what happens at one time. */
    step: () => ++steps,
    tell: (text) => history.story.push(`${clock.now.toFixed(1).padStart(8)} ${text}`),
  };
  const { tell, messages } = history;
  const server = createServer({ clock, random, history });

  function noteDeparture(frame) {
    const [id] = String(JSON.stringify(frame)).match(/#\d+/) ?? [];
    const message = messages.find((each) => each.id === id);
    if (message) message.leftAt ??= clock.now;
  }

  const users = plan.users.map((planned, index) => {
    const onFrame = (side, frame) => {
      if (frame[3] !== 'beat') tell(`  u${index} ${side ? '<-' : '->'} ${JSON.stringify(frame.slice(3))}`);
      noteDeparture(frame);
    };
    const wire = createSocketWire(planned, { clock, random, onFrame });
    wire.serve((socket) => server.accept(socket, index));
    const browser = createBrowser({ clock, random, onPost: noteDeparture });
    return { ...planned, index, wire, browser, open: [] };
  });

  function openTab(user) {
    const tab = user.browser.openTab({ skew: user.skew, isLeaf: user.isDirect });
    const { Bus, link, linkSocket, shareSocket } = tab.busbar;
    const [bus, life] = [new Bus(), new AbortController()];
    const label = `u${user.index}t${history.tabs.length}`;
    const connect = () => tab.sockets[tab.sockets.push(user.wire.connect()) - 1];
    const options = { ...LISTS, signal: life.signal, onError: (error) => history.errors.push(error) };
    const onStatus = (status) => tell(`${label} is ${status}`);
    Object.assign(tab, { user: user.index, isDirect: user.isDirect, label, bus, life, heard: [], openedAt: clock.now });
    tab.link = user.isSharing
      ? shareSocket(bus, 'chat', connect, { ...options, onStatus })
      : linkSocket(bus, connect, { ...options, onStatus });
    const kept = { outgoing: ['chat.**.said', 'chat.**.pin'], incoming: LISTS.incoming };
    if (user.hasChannel) link(bus, () => new tab.BroadcastChannel('tabs'), { ...options, ...kept });
    bus.on('chat.**', (name, id) => tab.heard.push({ name, id }));
    user.open.push(tab);
    history.tabs.push(tab);
  }

  function createMessage(deed, { tab, room }) {
    const joins = history.joins.filter((join) => join.tab === tab && join.room === room && !join.isOver);
    const message = { id: `#${messages.length}`, deed, tab, room, joins, at: clock.now, step: history.step() };
    messages.push(message);
    return message;
  }

  const noteFault = (user, isSilent?) => history.faults.push({ user: user.index, at: clock.now, isSilent });

  const DEEDS = {
    join({ tab, room }) {
      const join = { tab, room, admissions: [], isOver: false };
      const onJoin = () => join.admissions.push({ at: clock.now, step: history.step() });
      const onLeave = (cause) => Object.assign(join, { isOver: true, cause });
      join.handle = tab.busbar.join(tab.link, room, { onJoin, onLeave });
      join.handle.ready.then(() => (join.isReady = true), onLeave);
      history.joins.push(join);
    },
    leave({ tab, room }) {
      const join = history.joins.find((each) => each.tab === tab && each.room === room && !each.isOver);
      if (join) Object.assign(join, { isOver: true, leftAt: clock.now }).handle.leave();
    },
    trigger: (place) => place.tab.bus.trigger(`${place.room}.note`, createMessage('trigger', place).id),
    send(place) {
      const message = createMessage('send', place);
      place.tab.bus.send(`${place.room}.say`, message.id).then(
        () => (message.outcome = 'done'),
        (error) => (message.outcome = error.code),
      );
    },
    async read(place) {
      const { tab, room } = place;
      const message = Object.assign(createMessage('read', place), { items: [] });
      try {
        for await (const item of tab.busbar.iterate(tab.bus, `${room}.feed`, message.id)) message.items.push(item);
        message.outcome = 'done';
      } catch (error) {
        message.outcome = error.code;
      }
    },
    hold({ tab, room }) {
      const holder = { tab, room, value: tab.busbar.retain(tab.bus, `${room}.pin`, undefined, tab.life) };
      holder.value.ready.then(() => (holder.isReady = true));
      history.holders.push(holder);
    },
    write(place) {
      DEEDS.hold(place);
      place.tab.bus.trigger(`${place.room}.pin`, createMessage('write', place).id);
    },
    announce({ room, manner }) {
      const [deed, name] = manner ? ['announce', 'said'] : ['write', 'pin'];
      server.bus.trigger(`${room}.${name}`, createMessage(deed, { room }).id);
    },
    putOut({ user, room }) {
      const visits = history.visits.filter((visit) => visit.connection.user === user.index && visit.room === room);
      for (const visit of visits) if (!visit.signal.aborted) Object.assign(visit, { isPutOut: true }).leave();
    },
    cut({ user }) {
      noteFault(user);
      user.wire.cut();
    },
    endTab({ user, tab, manner }) {
      noteFault(user, manner % 2 === 0);
      user.open.splice(user.open.indexOf(tab), 1);
      tab.endedAt = clock.now;
      [tab.crash, tab.close, () => tab.close({ isMute: true }), () => tab.life.abort()][manner]();
    },
    busy({ user, tab }) {
      // The model doesn't pause a socket, so only a tab that follows another is made busy.
      if (tab.sockets.length || tab.link.status !== 'open') return;
      const thaw = tab.freeze();
      // For a moment afterwards the tab may take a lost connection for open.
      clock.after(2500, () => (noteFault(user), thaw()));
    },
    openTab({ user }) {
      if (user.isSharing || !user.open.length) openTab(user);
    },
  };

  function perform({ deed, room, manner, ...action }) {
    const user = users[action.user];
    const tab = user.open[action.tab % user.open.length];
    if ((!tab && deed !== 'openTab') || tab?.backlog) return;
    tell(`${tab?.label} ${deed} ${room} in manner ${manner}; the next message is #${messages.length}`);
    DEEDS[deed]({ user, tab, room, manner });
  }

  for (const user of users) for (let count = user.isSharing ? user.tabs : 1; count > 0; count--) openTab(user);
  for (const at of new Set(plan.script.map((action) => action.at)))
    clock.at(at, () => plan.script.filter((action) => action.at === at).forEach(perform));
  await clock.runUntil(REST_AT);

  history.atRest = {
    visits: history.visits.filter(({ signal }) => !signal.aborted),
    connections: history.connections.filter(({ link }) => link.status !== 'closed'),
    values: new Map([...server.values].map(([room, value]) => [room, value.get()])),
    joins: history.joins.filter(({ tab, isOver }) => tab.endedAt === undefined && !isOver),
    holders: history.holders.map((holder) => ({ ...holder, value: holder.value.get() })),
    waitingTabs: users.flatMap(({ open }) => open).filter(({ link }) => link.status !== 'open'),
  };
  for (const tab of users.flatMap(({ open }) => open)) tab.life.abort();
  server.stop();
  await clock.runUntil(REST_AT + 2000);
  history.leftovers = [
    ...users.flatMap(({ browser }) => browser.leftovers()),
    ...[server.realm, ...history.tabs.filter(({ isGone }) => !isGone)]
      .map((realm) => realm.leftovers())
      .filter(({ timers, listeners }) => timers + listeners > 0),
  ];
  return history;
}
