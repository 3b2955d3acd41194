// Reads what arrives, and passes on only well-formed messages.

import { isCount } from './fields.js';
import { isFrame, readMessage, versionOf } from './frames.js';
import type { Message } from './messages.js';
import { VERSION } from './protocol.js';

/**
 * Returns a function that passes on each message, ignores other data, and reports the first frame of a newer version.
 */
export function createReader(
  accept: (message: Message) => void,
  report: (error: unknown) => void,
): (data: unknown) => void {
  let hasReported = false;

  function checkVersion(data: unknown): void {
    const version = isFrame(data) && versionOf(data);
    if (hasReported || !isCount(version) || version <= VERSION) return;
    hasReported = true;
    throw new Error(
      `A peer speaks version ${version} of the link protocol, and this side only ${VERSION}: update Busbar here`,
    );
  }

  return (data) => {
    try {
      const message = readMessage(data);
      if (message) accept(message);
      else checkVersion(data);
    } catch (error) {
      report(error);
    }
  };
}
