// Handlers that count their calls. Closures of one function literal would let an engine inline
// them all as one, which no application allows, so there are twelve literals.

const counts = new Float64Array(12);

const makers = [
  () => () => void counts[0]++,
  () => () => void counts[1]++,
  () => () => void counts[2]++,
  () => () => void counts[3]++,
  () => () => void counts[4]++,
  () => () => void counts[5]++,
  () => () => void counts[6]++,
  () => () => void counts[7]++,
  () => () => void counts[8]++,
  () => () => void counts[9]++,
  () => () => void counts[10]++,
  () => () => void counts[11]++,
];

let made = 0;

export const newHandler = () => makers[made++ % makers.length]();

/** How many calls there have been since the last time that it was asked. */
export function takeCount() {
  const total = counts.reduce((sum, count) => sum + count);
  counts.fill(0);
  return total;
}
