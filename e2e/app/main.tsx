import { globalBus, link, retain, type GlobalEvents, type LinkOptions } from 'busbar';
import { lazy, StrictMode, Suspense, useEffect, useState, useSyncExternalStore } from 'react';
import { createRoot } from 'react-dom/client';
import './greeting.ts';

const bus = globalBus();
const shared = {
  outgoing: ['cart.items', 'user.*'],
  incoming: ['cart.items', 'user.*'],
} satisfies LinkOptions<GlobalEvents>;
link(bus, () => new BroadcastChannel('shop'), shared);
link(bus, () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }), { outgoing: ['cart.total'] });
const [cart, user] = [retain(bus, 'cart.items', []), retain(bus, 'user.login', 'nobody')];
const User = lazy(() => import('./user.tsx'));

function Shop() {
  const items = useSyncExternalStore(cart.subscribe, cart.get);
  const [total, setTotal] = useState<number>();
  const [isShown, show] = useState(false);
  const [greetings, setGreetings] = useState('');
  useEffect(() => void bus.send('cart.total', items).then(setTotal), [items]);
  const greet = async () => setGreetings([await bus.send('greet'), await bus.send('greet')].join());
  return (
    <main>
      <button id="login" onClick={() => user.set('ada')}>
        Log in
      </button>
      <button id="show" onClick={() => show(true)}>
        Who am I?
      </button>
      <button id="add" onClick={() => cart.set([...items, 'tea'])}>
        Add tea
      </button>
      <button id="greet" onClick={greet}>
        Greet
      </button>
      <p id="total">{total}</p>
      <p id="greetings">{greetings}</p>
      <Suspense>{isShown && <User />}</Suspense>
    </main>
  );
}

// @ts-expect-error the global bus is typed in every module
bus.off('cart.item');

createRoot(document.querySelector('#app')!).render(
  <StrictMode>
    <Shop />
  </StrictMode>,
);
