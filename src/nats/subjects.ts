// Names and patterns as NATS subjects. No character of a name reaches the server unless it is plainly safe.

import { expected } from '../core/checks.js';
import type { Message } from '../wire/messages.js';
import { ANYONE, type Id } from '../wire/protocol.js';

/** The NATS server drops a connection that sends too long a line. This length is well within its default limit. */
const MAX_SUBJECT = 1024;

/**
 * Letters, digits, `_` and `-` stay. Any other character becomes `%` and the four hexadecimal digits of its code. An
 * empty segment becomes `%`.
 */
const escape = (segment: string): string =>
  segment.replace(/[^\w-]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(4, '0')}`) || '%';

function join(base: string, tokens: string[]): string {
  const subject = [base, ...tokens].join('.');
  if (subject.length > MAX_SUBJECT)
    throw new RangeError(`Its NATS subject would be longer than ${MAX_SUBJECT} characters`);
  return subject;
}

export function checkPrefix(prefix: string): void {
  if (typeof prefix !== 'string' || !/^[\w-]+(\.[\w-]+)*$/.test(prefix) || prefix.length > MAX_SUBJECT / 2) {
    throw expected('a prefix of letters, digits, "_" and "-", with single dots between', prefix);
  }
}

export const subjectOf = (base: string, name: string): string => join(base, name.split('.').map(escape));

/** Where the answers to one command are published. */
export const replySubject = (prefix: string, link: Id, call: number | '*'): string => `${prefix}.reply.${link}.${call}`;

/**
 * The subject on which a message is published. NATS has no handshake, and no hubs to recall a command from, so the
 * messages for those purposes have no subject.
 */
export function subjectFor(prefix: string, message: Message): string {
  switch (message.kind) {
    case 'event':
    case 'value':
      return subjectOf(`${prefix}.event`, message.name);
    case 'want':
    case 'call':
      return subjectOf(`${prefix}.${message.kind}`, message.name);
    case 'abort':
      // The reader of a stream knows who serves it, and that link may have stopped listening for the name.
      if (message.to !== ANYONE) return replySubject(prefix, message.to, message.call);
      return subjectOf(`${prefix}.abort`, message.name);
    case 'items':
    case 'pulse':
    case 'read':
    case 'progress':
    case 'result':
    case 'error':
      return replySubject(prefix, message.to, message.call);
    default:
      return '';
  }
}

/**
 * The subjects that cover a pattern. NATS allows its wildcard `>` only at the end of a subject, so the link's own
 * filter has to check whatever follows a `**`.
 */
export function subjectsFor(base: string, pattern: string): string[] {
  const segments = pattern.split('.');
  const at = segments.indexOf('**');
  const head = (at < 0 ? segments : segments.slice(0, at)).map((segment) =>
    segment === '*' ? segment : escape(segment),
  );
  if (at < 0) return [join(base, head)];
  // `**` also matches zero segments, but `>` needs at least one.
  const mayEnd = at > 0 && segments.slice(at).every((segment) => segment === '**');
  return [join(base, [...head, '>']), ...(mayEnd ? [join(base, head)] : [])];
}
