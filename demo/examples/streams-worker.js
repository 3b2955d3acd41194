// A worker that answers one command in pieces.
importScripts('../../dist/direct.min.js');

const bus = Busbar.globalBus();
Busbar.link(bus, self, { incoming: ['primes.list'] });

function hasOddDivisor(number) {
  for (let divisor = 3; divisor * divisor <= number; divisor += 2) if (number % divisor === 0) return true;
  return false;
}

const SEARCH_MS = 200;

bus.handle('primes.list', async function* () {
  let number = 3;
  for (let count = 0; count < 20; count++) {
    const until = performance.now() + SEARCH_MS;
    do number += 2;
    while (hasOddDivisor(number) || performance.now() < until);
    yield number;
  }
});
