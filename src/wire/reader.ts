// Picks the frames out of what arrives.

import { isCount } from './checks.js';
import { isFrame, versionOf, type Frame } from './frames.js';
import { VERSION } from './protocol.js';

/**
 * Returns a function that passes on each frame, ignores other data, and reports the first frame of a newer version. It
 * also reports what `accept` throws.
 */
export function createReader(
  accept: (frame: Frame) => void,
  report: (error: unknown) => void,
): (data: unknown) => void {
  let hasReported = false;
  return (data) => {
    if (!isFrame(data)) return;
    try {
      const version = versionOf(data);
      if (hasReported || !isCount(version) || version <= VERSION) return accept(data);
      hasReported = true;
      throw new Error(
        `A peer speaks version ${version} of the link protocol, and this side only ${VERSION}: update Busbar here`,
      );
    } catch (error) {
      report(error);
    }
  };
}
