// Starts a command on its way. Most commands go straight to a free peer, and never wait or come back. Such a command
// skips the queue and gets no `Command` object, which would have to be kept for as long as the command is in flight.

import type { Cancel } from '../bus/wiring.js';
import { candidatesFor } from '../link/family.js';
import type { Returned } from '../wire/messages.js';
import { bestFreeWay, isInReach, waysToHandlers, type Way } from './choice.js';
import { Command, takeTurn, type Dispatcher, type Request } from './command.js';
import { enqueueAmongOlderLinks } from './earlier-releases.js';
import type { Candidate, Sender } from './members.js';

/**
 * Stands in for the `Command` object of a command that has left at once, and makes that object if it is needed after
 * all.
 */
class Shortcut implements Sender {
  command: Command | undefined = undefined;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly request: Request,
    private readonly way: Way,
  ) {}

  takeBack(returned?: Returned): void {
    this.toCommand().takeBack(returned);
  }

  wantsBack(): boolean {
    return this.toCommand().wantsBack();
  }

  toCommand(): Command {
    this.command ??= new Command(this.dispatcher, this.request, [this.way], this.way);
    return this.command;
  }
}

function sendAtOnce(dispatcher: Dispatcher, request: Request, way: Way): Cancel {
  const { payload, reply, hops } = request;
  const shortcut = new Shortcut(dispatcher, request, way);
  if (reply.receipt) reply.receipt.onRecall = () => shortcut.toCommand().recall();
  takeTurn(dispatcher, way);
  const cancelCall = way.member.call(way.peer, way.name, payload, reply, hops, undefined, shortcut);
  return (reason) => {
    cancelCall(reason);
    shortcut.command?.cancel(reason);
  };
}

function sendByQueue(dispatcher: Dispatcher, request: Request, candidates: Candidate[]): Cancel {
  const { queue } = dispatcher.hub;
  const { receipt } = request.reply;
  const command = new Command(dispatcher, request, candidates);
  if (receipt) receipt.onRecall = () => command.recall();
  if (!enqueueAmongOlderLinks(queue, command)) queue.add(command);
  return (reason) => command.cancel(reason);
}

/** Sends a command, and returns a function that cancels it. It returns `undefined` if no link lets the command out. */
export function dispatchCommand(dispatcher: Dispatcher, request: Request): Cancel | undefined {
  const { routes, queue } = dispatcher.hub;
  const { bus, name, source, hops } = request;
  const candidates = candidatesFor(routes, bus, name, source);
  if (!candidates.length) return undefined;
  // A stream never takes the short cut, because not every peer can carry one, and only a `Command` checks that.
  const way = queue.isClear() && !request.reply.flow ? bestFreeWay(waysToHandlers(candidates), hops) : undefined;
  if (way && isInReach(way, hops)) return sendAtOnce(dispatcher, request, way);
  return sendByQueue(dispatcher, request, candidates);
}
