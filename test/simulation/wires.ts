// The simulated endpoints. A wire keeps the order of each side's frames, delays them, and loses them when it is cut.

import { clone, Target } from './realm.js';

class Port extends Target {
  constructor(wire, side) {
    super();
    this.postMessage = (frame) => wire.post(side, this, clone(frame));
    this.start = () => wire.listen(side, this);
    this.close = () => wire.release(side, this);
  }
}

/** Busbar knows a channel by the name of its class. */
const Channel = { BroadcastChannel: class extends Port {} }.BroadcastChannel;

function transportOn(port, isBroadcast) {
  return {
    isBroadcast,
    post: port.postMessage,
    close: port.close,
    listen(receive, end) {
      const listeners = Object.entries({ message: ({ data }) => receive(data), close: () => end() });
      for (const entry of listeners) port.addEventListener(...entry);
      port.start();
      return () => listeners.forEach((entry) => port.removeEventListener(...entry));
    },
  };
}

/** A port or a channel. `onFrame(side, frame)` sees what is posted. */
export function createWire({ kind, delay, isBuffered, sides: planned }, { clock, random, onFrame }) {
  const sides = planned.map(() => ({ port: undefined, isDown: true, inbox: [], dueAt: 0, isHung: false }));
  const ports = [];

  /** Frames stay in the inbox until their time, so that a cut can lose them. */
  function deliver(side) {
    while (side.inbox[0]?.dueAt <= clock.now && !side.isHung) {
      const isListening = !side.isDown && side.port.listeners.length > 0;
      if (!isListening && isBuffered && side.isDown) return;
      const { data } = side.inbox.shift();
      if (!isListening) continue;
      // Each frame is a task of its own.
      if (side.inbox[0]?.dueAt <= clock.now) clock.after(0, () => deliver(side));
      return side.port.dispatch('message', { data });
    }
  }

  const wire = {
    post(index, port, frame) {
      if (sides[index].port !== port) return;
      onFrame(index, frame);
      sides.forEach((side, to) => {
        // A channel gives a frame only to those who are there when it is posted.
        if (to === index || (kind === 'channel' && side.isDown)) return;
        side.dueAt = Math.max(side.dueAt, clock.now + delay * random.next());
        side.inbox.push({ data: kind === 'channel' ? clone(frame) : frame, dueAt: side.dueAt });
        clock.at(side.dueAt, () => deliver(side));
      });
    },

    listen(index) {
      sides[index].isDown = false;
      clock.after(0, () => deliver(sides[index]));
    },

    /** Closing an endpoint whose other side hangs is like terminating a worker: that side starts anew. */
    release(index, port) {
      if (sides[index].port !== port) return;
      Object.assign(sides[index], { port: undefined, isDown: true });
      if (kind === 'port' && sides[1 - index].isHung) clock.after(0, () => wire.cut([1 - index]));
    },

    open(index) {
      const port = new (kind === 'channel' ? Channel : Port)(wire, index);
      ports.push(port);
      sides[index].port = port;
      return planned[index].isCustom ? transportOn(port, kind === 'channel') : port;
    },

    /** These sides are told that their endpoints have ended. The others are told nothing. */
    cut(indices) {
      const cut = indices.map((index) => sides[index]).filter(({ port }) => port?.listeners.length);
      if (!cut.length) return;
      for (const side of kind === 'port' && cut.length === 2 ? sides : cut) side.inbox = [];
      const ended = cut.map(({ port }) => port);
      for (const side of cut) Object.assign(side, { port: undefined, isDown: true, isHung: false });
      for (const port of ended) port.dispatch('close');
    },

    hang: (index) => (sides[index].isHung = true),
    isHung: () => sides.some(({ isHung }) => isHung),
    listeners: () => ports.flatMap(({ listeners }) => listeners).length,
  };
  return wire;
}

class Socket extends Target {
  readyState = 0;
  bufferedAmount = 0;
  dueAt = 0;
}

/** Side 0 is the client. Its socket stays unopened until the server has started. */
export function createSocketWire({ delay }, { clock, random, onFrame }) {
  const sockets = [];
  let accept;

  function later(socket, action) {
    socket.dueAt = Math.max(socket.dueAt, clock.now + delay * random.next());
    clock.at(socket.dueAt, () => socket.readyState < 2 && action());
  }

  function end(socket, code) {
    socket.readyState = 3;
    socket.dispatch('close', { code });
  }

  function establish([client, server]) {
    if (!accept || client.readyState !== 0) return;
    client.readyState = server.readyState = 1;
    client.dispatch('open');
    accept(server);
  }

  return {
    connect() {
      const pair = [new Socket(), new Socket()];
      pair.forEach((socket, index) => {
        const other = pair[1 - index];
        socket.send = (data) => {
          const frame = JSON.parse(data);
          for (const each of frame[3] === 'batch' ? frame[4] : [frame]) onFrame(index, each);
          later(other, () => other.dispatch('message', { data }));
        };
        socket.close = (code) => {
          socket.readyState = 3;
          later(other, () => end(other, code));
        };
      });
      sockets.push(pair);
      clock.after(delay + 1, () => establish(pair));
      return pair[0];
    },

    serve(onSocket) {
      accept = onSocket;
      clock.after(delay + 1, () => sockets.forEach(establish));
    },

    cut() {
      const open = sockets.flat().filter(({ readyState }) => readyState === 1);
      for (const socket of open) socket.readyState = 3;
      for (const socket of open) end(socket, 1006);
    },

    isHung: () => false,
    // Busbar leaves a listener for errors on purpose, because the `ws` package throws an error that nobody listens for.
    listeners: () => sockets.flat().flatMap(({ listeners }) => listeners.filter(({ type }) => type !== 'error')).length,
  };
}
