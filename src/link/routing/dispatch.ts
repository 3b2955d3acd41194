// Sets a command going. Most commands go straight to a free peer, and never wait or come back. Those avoid the queue, and
// the making of a `Command` that would have to be kept for as long as they are in flight.

import type { Cancel } from '../../bus/wiring.js';
import { enqueueAmongOlderLinks } from '../earlier-releases.js';
import type { Returned } from '../wire/messages.js';
import { bestFreeWay, isInReach, waysToHandlers, type Way } from './choice.js';
import { Command, takeTurn, type Dispatcher, type Request } from './command.js';
import { candidatesFor, type Candidate } from './family.js';
import type { Sender } from './members.js';

/** Stands in for the `Command` of one that has left at once, and makes that `Command` if it is needed after all. */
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

/** It gives nothing if no link lets the command out. */
export function dispatchCommand(dispatcher: Dispatcher, request: Request): Cancel | undefined {
  const { routes, queue } = dispatcher.hub;
  const { bus, name, source, hops } = request;
  const candidates = candidatesFor(routes, bus, name, source);
  if (!candidates.length) return undefined;
  // Not every peer can take a stream, and only a `Command` looks at that.
  const way = queue.isClear() && !request.reply.flow ? bestFreeWay(waysToHandlers(candidates), hops) : undefined;
  if (way && isInReach(way, hops)) return sendAtOnce(dispatcher, request, way);
  return sendByQueue(dispatcher, request, candidates);
}
