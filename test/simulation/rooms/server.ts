// The server of a run with rooms. It keeps the true record of who was in which room, and when.

import { createRealm, CURRENT } from '../realm.js';
import { ROOMS } from './plan.js';

export function createServer({ clock, random, history }) {
  const { plan, visits, arrivals, errors, tell } = history;
  const realm = createRealm({ release: CURRENT, skew: 0 }, clock, random);
  const { Bus, retain, acceptSocket } = realm.busbar;
  const bus = new Bus();
  const life = new AbortController();
  const values = new Map(ROOMS.map((room) => [room, retain(bus, `${room}.pin`, undefined, life)]));

  for (const room of ROOMS) {
    bus.handle(`${room}.say`, (id) => id);
    bus.handle(`${room}.feed`, async function* (_, { peer, signal }) {
      for (let count = 0; count < 20 && !signal.aborted; count++) {
        arrivals.push({ connection: peer, room, step: history.step() });
        yield count;
        await new Promise((resolve) => clock.after(100, resolve));
      }
    });
  }

  async function decide(room, { peer: connection, signal, leave }) {
    const { denied, decisionMs } = plan.users[connection.user];
    const visit = { connection, room, signal, leave, from: Infinity, until: Infinity };
    visits.push(visit);
    signal.onabort = () => Object.assign(visit, { until: history.step(), untilAt: clock.now });
    if (decisionMs) await new Promise((resolve) => clock.after(decisionMs * random.next(), resolve));
    tell(`the server decides on ${room} for u${connection.user}`);
    if (denied.includes(room)) return false;
    visit.from = history.step();
    return { incoming: ['note', 'say', 'feed', 'pin'] };
  }

  /** A check sees all that the server lets in. */
  function noteArrival(id, { name, peer: connection }) {
    arrivals.push({ id, name, connection, room: name.replace(/\.\w+$/, ''), step: history.step() });
    return id;
  }

  function accept(socket, user) {
    const connection = { user };
    connection.link = acceptSocket(bus, socket, {
      peer: connection,
      batch: plan.batch,
      rooms: { 'chat.**': decide },
      validate: { '**': noteArrival },
      onError: (error) => errors.push(error),
    });
    history.connections.push(connection);
  }

  return { realm, bus, values, accept, stop: () => life.abort() };
}
