import { globalBus, retain } from 'busbar';
import { useSyncExternalStore } from 'react';

const user = retain(globalBus(), 'user.login', 'nobody');

/** It is loaded only after the login. */
export default function User() {
  return <p id="user">{useSyncExternalStore(user.subscribe, user.get)}</p>;
}
