// The guarantees of docs/socket.md against a client that sends what it likes. All the other checks hold beside it too.

import { naiveMatch } from '../support/helpers.js';
import { OWN } from './stranger.js';

const NAMED_KINDS = ['event', 'value', 'want', 'unwant', 'searched'];

function* nothingForgedIsHeard({ forgeries }) {
  for (const { node, name } of forgeries) {
    if (name.split('.').at(-1) !== OWN) yield `n${node} got a forged "${name}"`;
  }
}

function* aStrangerLearnsOnlyWhatIsListed({ stranger }) {
  for (const [, , , kind, name, stamp] of stranger?.heard ?? []) {
    if (kind === 'call') yield 'The stranger was sent a command';
    if (!NAMED_KINDS.includes(kind) || stranger.outgoing.some((pattern) => naiveMatch(pattern, name))) continue;
    const hasNamedIt = stranger.said.some((frame) => frame[4] === name);
    // A stranger may pass for a client of 0.2.0, which is asked for what its `incoming` names outright.
    const mayBeAsked = hasNamedIt || [OWN, ...stranger.checked].includes(name);
    const tellsOfWrite = kind === 'event' || kind === 'value' || (kind === 'want' && stamp[0] > 0);
    if (tellsOfWrite || !mayBeAsked) yield `The stranger was sent a ${kind} of "${name}"`;
  }
}

function* aStrangerCausesOnlyRefusals({ stranger }) {
  for (const error of stranger?.errors ?? []) {
    // It may ask for an event as a value. If that event can't be sent, its value can't either.
    if (error.code !== 'INVALID' && !/can't be sent/.test(error.message))
      yield `The stranger's link reported "${error.stack}"`;
  }
}

export const SERVER_CHECKS = [nothingForgedIsHeard, aStrangerLearnsOnlyWhatIsListed, aStrangerCausesOnlyRefusals];
