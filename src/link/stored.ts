// One value in a storage: its format, and the care that nothing stored is lost. docs/state.md describes the format.

import { expected } from '../core/checks.js';
import { messageOf } from './wire/errors.js';
import { toJson } from './wire/json.js';
import type { Stamp } from './wire/protocol.js';
import { isCount, isStamp } from './wire/reader.js';

/** The version of the stored format. Every later release must go on reading it. */
const FORMAT = 1;

/** Where `persist` keeps a value, such as `localStorage` or `sessionStorage`. It must answer at once, not with promises. */
export interface PersistStorage {
  /** The text under a key, or `null`. */
  getItem(key: string): string | null | undefined;
  /** Throws if the storage is full. */
  setItem(key: string, text: string): void;
  /** Removes the text under a key. */
  removeItem(key: string): void;
}

export interface Stamped {
  value: unknown;
  stamp: Stamp;
}

export interface StoreParts {
  storage: PersistStorage;
  key: string;
  version: number;
  migrate?: (value: unknown, storedVersion: number) => unknown;
  report(error: unknown): void;
}

/** Neither method throws. */
export interface Store {
  key: string;
  read(): Stamped | undefined;
  /** Replaces what the last `read` found, unless that would lose it. */
  write(stamped: Stamped): void;
}

/** JSON would leave these out, or turn them into `null`, and `toJson` lets them pass. */
const isLostInJson = (value: unknown): boolean =>
  typeof value === 'number' ? !Number.isFinite(value) : typeof value === 'function' || typeof value === 'symbol';

export function createStore({ storage, key, version, migrate, report }: StoreParts): Store {
  /** The text that was last read or written, and what it holds. Knowing it avoids parsing it, or reporting it, twice. */
  let known: { text?: string; stamped?: Stamped; isNewer?: boolean } | undefined;

  const complain = (text: string, cause: unknown): void => report(new Error(`${text}: ${messageOf(cause)}`, { cause }));

  function textAt(at: string): string | undefined {
    const text = storage.getItem(at) ?? undefined;
    if (text === undefined || typeof text === 'string') return text;
    throw new TypeError('The storage must give a text at once, and no promise or object');
  }

  /** It gives nothing for what a newer program has stored. */
  function decode(text: string): Stamped | undefined {
    const { busbar: format, version: storedVersion, stamp, value } = Object(JSON.parse(text));
    if (isCount(format) && format > FORMAT) return undefined;
    if (format !== FORMAT || !isCount(storedVersion) || !isStamp(stamp)) throw new Error('persist has not written it');
    if (storedVersion > version) return undefined;
    if (storedVersion === version) return { value, stamp };
    if (!migrate) throw new Error(`It has version ${storedVersion}, and there is no migrate to bring it to ${version}`);
    const migrated = migrate(value, storedVersion);
    const isMissing = migrated === undefined && value !== undefined;
    if (isMissing || migrated instanceof Promise) throw expected('migrate to return the value', migrated);
    return { value: migrated, stamp };
  }

  /** Copies a text to the first spare key that holds no other, and returns that key. */
  function setAside(text: string): string {
    for (let count = 1; ; count++) {
      const spareKey = `${key}#unreadable-${count}`;
      const there = textAt(spareKey);
      if (there === undefined) storage.setItem(spareKey, text);
      if (there === undefined || there === text) return spareKey;
    }
  }

  function learn(text: string): void {
    try {
      const stamped = decode(text);
      known = { text, stamped, isNewer: !stamped };
    } catch (error) {
      const spareKey = setAside(text);
      known = { text };
      complain(`"${key}" can't be read, and its text has been copied to "${spareKey}"`, error);
    }
    if (known.isNewer) report(new Error(`"${key}" was stored by a newer version, so it is neither read nor replaced`));
  }

  return {
    key,

    read() {
      try {
        const text = textAt(key);
        if (text === undefined) known = {};
        else if (text !== known?.text) learn(text);
      } catch (error) {
        known = undefined;
        complain(`"${key}" can't be read or copied, so it is left as it is, and the value holds only in memory`, error);
      }
      return known?.stamped;
    },

    write({ value, stamp }) {
      if (!known || known.isNewer) return;
      try {
        if (isLostInJson(value)) throw expected('a value that JSON can carry', value);
        const text = toJson({ busbar: FORMAT, version, stamp, value });
        storage.setItem(key, text);
        known = { text, stamped: { value, stamp } };
      } catch (error) {
        complain(`"${key}" can't be stored, so the value holds only in memory`, error);
      }
    },
  };
}
