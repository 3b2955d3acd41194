// The worker: it has a bus of its own, and serves one command on it.
importScripts('../../dist/direct.min.js');

const bus = Busbar.globalBus();
Busbar.link(bus, self, { incoming: ['primes.count', 'worker.crash'] });

bus.on('worker.crash', (why) =>
  setTimeout(() => {
    self.close();
    throw new Error(`Crashed ${why}`);
  }),
);

function isPrime(number) {
  if (number % 2 === 0) return number === 2;
  for (let divisor = 3; divisor * divisor <= number; divisor += 2) if (number % divisor === 0) return false;
  return number > 1;
}

function countPrimes(from, to) {
  let count = 0;
  for (let number = from; number < to; number++) if (isPrime(number)) count++;
  return count;
}

const STEPS = 50;

bus.handle('primes.count', async (limit, { signal, progress }) => {
  const boundary = (step) => Math.floor((limit * step) / STEPS);
  let count = 0;
  for (let step = 1; step <= STEPS; step++) {
    count += countPrimes(boundary(step - 1), boundary(step));
    progress(step / STEPS);
    // An abort is a message, so it can arrive only while the worker pauses.
    await new Promise((resolve) => setTimeout(resolve));
    signal.throwIfAborted();
  }
  return count;
});
