// Compares frames that were sent with recorded ones.

/** A frame as text, without its random ids, its times and its stacks. */
export const shapeOf = (frame) =>
  JSON.stringify(frame, (key, value) => (key === 'stack' ? '' : value)).replace(/\d{4,}/g, 'id');

/** The shapes of some frames, without the fields that a later release has added behind those of the recorded frame. */
export const shapesLike = (recorded, frames) => frames.map((frame) => shapeOf(frame.slice(0, recorded.length)));
