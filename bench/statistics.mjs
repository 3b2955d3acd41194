export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Microseconds for each of `count` actions in turn, once they are warm. */
export async function timeOf(count, action, now = () => performance.now()) {
  const times = [];
  for (let batch = 0; batch < 9; batch++) {
    const start = now();
    for (let index = 0; index < count; index++) await action(index);
    times.push(((now() - start) * 1000) / count);
  }
  return median(times.slice(4));
}
