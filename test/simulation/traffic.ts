// The application that runs on each node: it triggers, sends and handles, and writes down all that it sees.

import { createHolders, isWrite } from './holders.js';
import { isForged } from './stranger.js';
import { answerInPieces, readStream } from './streams.js';

export const TIMEOUT_MS = 20_000;

const SLOW_JOB_MS = 120;

function outcomeOf(error, { stream }) {
  if (error === 'enough') return 'aborted';
  if (stream && /needs Busbar 0.3.0/.test(error?.message)) return 'too old';
  if (stream?.ending === 'unsendable' && /can't be sent/.test(error?.message)) return 'unsendable item';
  return error?.code ?? 'error';
}

/** `otherDeeds` has the deeds that are the network's. */
export function createTraffic({ clock, history }, otherDeeds) {
  const holders = createHolders({ clock, history });

  /** Gives an event, command, progress or result its number, which is the order in which they were all issued. */
  function issue(kind, node, details) {
    const message = { ...details, kind, id: history.messages.length, origin: node.index, at: clock.now, seenAt: [] };
    history.messages.push(message);
    return message;
  }

  function see(message, node, details) {
    message.seenAt.push({ node: node.index, at: clock.now, ...details });
    history.sightings.push({ message, node: node.index });
  }

  const busNameOf = (action, node) => (node.buses[action.bus] ? action.bus : 'root');
  const payloadOf = ({ id, manner }) => ({ id, extra: manner === 'unsendable' ? new WeakMap() : undefined });

  function doInside(message, node) {
    for (const action of message.toDo.splice(0)) perform(action, node);
  }

  function trigger(action, node) {
    const event = issue('event', node, { ...action, bus: busNameOf(action, node), toDo: [...action.inside] });
    const bus = node.buses[event.bus];
    const payload = payloadOf(event);
    history.tell(`n${node.index}.${event.bus} triggers ${event.name} #${event.id} (${event.manner})`);
    if (event.manner === 'async') return void bus.triggerAsync(event.name, payload);
    try {
      bus.trigger(event.name, payload);
    } catch (error) {
      event.error = error;
    }
    payload.isChanged = true;
  }

  function hear(node, busName, { id, isChanged }) {
    const event = history.messages[id];
    const isFar = node.index !== event.origin;
    history.tell(`n${node.index}.${busName} hears #${id}`);
    see(event, node, { bus: busName, isChanged });
    if (isFar === !!event.isInsideFar) doInside(event, node);
    if (event.manner === 'stopped') node.buses[busName].stopEvent();
  }

  function send(action, node) {
    const command = issue('command', node, { ...action, bus: busNameOf(action, node), toDo: [...action.inside] });
    const payload = payloadOf(command);
    const controller = command.manner === 'aborted' ? new AbortController() : undefined;
    const options = {
      signal: controller?.signal,
      timeout: command.manner === 'impatient' ? 100 : TIMEOUT_MS,
      onProgress: (id) => see(history.messages[id], node),
    };
    function settle(outcome, value) {
      Object.assign(command, { outcome, value, settledAt: clock.now });
      history.tell(`#${command.id} ends as ${outcome}${value?.message ? `: ${value.message}` : ''}`);
      if (outcome === 'done' && !command.stream) see(history.messages[value], node);
    }
    const [bus, how] = [node.buses[command.bus], JSON.stringify(command.stream) ?? command.manner];
    history.tell(`n${node.index}.${command.bus} sends ${command.name} #${command.id} (${how})`);
    const answer = command.stream
      ? readStream({ clock, busbar: node.realm.busbar, bus }, command, payload, options)
      : bus.send(command.name, payload, options);
    answer.then(
      (id) => settle('done', id),
      (error) => settle(outcomeOf(error, command), error),
    );
    payload.isChanged = true;
    if (controller) clock.after(action.inside.length * 15, () => controller.abort('enough'));
  }

  function runJob(handler, node, { id, isChanged }, { signal, progress }) {
    const command = history.messages[id];
    const job = { command, node: node.index, signal, isDone: false };
    const isRunning = (other) => other.node === job.node && !other.isDone && !other.signal.aborted;
    const beside = history.jobs.filter((other) => isRunning(other) && other.command.origin !== node.index).length;
    history.jobs.push(job);
    history.tell(`n${node.index} runs #${id}`);
    see(command, node, { handler, isChanged, beside });
    if (command.stream) return answerInPieces(clock, job);
    const report = () => progress(issue('progress', node).id);
    function finish() {
      job.isDone = true;
      return issue('result', node, { command }).id;
    }
    // A job that reports from within an event's handler shows whether progress keeps its place among events.
    const withReport = (action) => ({ ...action, inside: [...action.inside, { deed: 'do', run: report }] });
    command.toDo = command.toDo.map((action) => (action.deed === 'trigger' ? withReport(action) : action));
    doInside(command, node);
    report();
    if (command.manner === 'fails') {
      job.isDone = true;
      throw Object.assign(new RangeError('on purpose', { cause: 'why' }), { code: 'E_JOB', status: 502 });
    }
    if (command.manner === 'slow') return new Promise((resolve) => clock.after(SLOW_JOB_MS, () => resolve(finish())));
    return ['aborted', 'impatient'].includes(command.manner) ? new Promise(() => {}) : finish();
  }

  function addHandler(node, { name, bus }, isFromStart) {
    const handler = { node: node.index, bus, name, isFromStart, since: clock.now, until: Infinity };
    handler.stop = node.buses[bus].handle(name, (payload, context) => {
      if (isForged(payload)) return history.forgeries.push({ node: node.index, name });
      return runJob(handler, node, payload, context);
    });
    history.handlers.push(handler);
  }

  const deeds = {
    ...holders.deeds,
    trigger,
    send,
    do: ({ run }) => run(),
    handle({ name }, node) {
      history.tell(`n${node.index} starts to handle ${name}`);
      addHandler(node, { name, bus: 'root' }, false);
    },
    unhandle(_, node) {
      history.tell(`n${node.index} stops handling anything`);
      for (const handler of history.handlers.filter((each) => each.node === node.index)) {
        handler.until = Math.min(handler.until, clock.now);
        handler.stop();
      }
    },
  };

  function perform(action, node) {
    // A node that has not started does nothing.
    if (node && !node.buses) return;
    (deeds[action.deed] ?? otherDeeds()[action.deed])(action, node);
  }

  function serve(node) {
    for (const [busName, bus] of Object.entries(node.buses)) {
      bus.on('**', (name, payload) => {
        if (isForged(payload)) history.forgeries.push({ node: node.index, name });
        else (isWrite(payload) ? holders.hear : hear)(node, busName, payload);
      });
    }
    for (const handler of node.handlers) addHandler(node, handler, true);
  }

  return { perform, serve };
}
