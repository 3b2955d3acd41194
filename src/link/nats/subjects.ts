// Names and patterns as NATS subjects. No character of a name reaches the server unless it is plainly safe.

import { expected } from '../../core/checks.js';
import type { Frame } from '../wire/protocol.js';

/** Well within the server's default limit on a line, for passing which it drops the connection. */
const MAX_SUBJECT = 1024;

/** Any other character is `%` and the four hexadecimal digits of its code; an empty segment is `%`. */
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

/** Where a frame is published. The handshake's frames have no subject. */
export function subjectFor(prefix: string, frame: Frame): string {
  if (frame[3] === 'event' || frame[3] === 'value') return subjectOf(`${prefix}.event`, frame[4]);
  if (frame[3] === 'want') return subjectOf(`${prefix}.want`, frame[4]);
  if (frame[3] === 'call' || frame[3] === 'abort') return subjectOf(`${prefix}.${frame[3]}`, frame[6]);
  return frame[3] === 'progress' || frame[3] === 'result' || frame[3] === 'error'
    ? `${prefix}.reply.${frame[4]}.${frame[5]}`
    : '';
}

/** The subjects that cover a pattern. NATS has `>` only at the end, so what follows a `**` is left to the link's own filter. */
export function subjectsFor(base: string, pattern: string): string[] {
  const segments = pattern.split('.');
  const at = segments.indexOf('**');
  const head = (at < 0 ? segments : segments.slice(0, at)).map((segment) =>
    segment === '*' ? segment : escape(segment),
  );
  if (at < 0) return [join(base, head)];
  // `**` also matches nothing, which `>` doesn't.
  const mayEnd = at > 0 && segments.slice(at).every((segment) => segment === '**');
  return [join(base, [...head, '>']), ...(mayEnd ? [join(base, head)] : [])];
}
