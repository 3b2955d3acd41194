/** Random numbers that a seed decides. The generator is a 32-bit xorshift, whose seed is scrambled first. */
export function createRandom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  function next() {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (Math.imul(state, 0x2545f491) >>> 0) / 2 ** 32;
  }
  const below = (count) => Math.floor(next() * count);
  return {
    next,
    below,
    chance: (share) => next() < share,
    pick: (...items) => items[below(items.length)],
    times: (most, make) => Array.from({ length: below(most + 1) }, make),
  };
}
