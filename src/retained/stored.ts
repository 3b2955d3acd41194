// Reads and writes one value in a storage, and takes care that nothing stored is lost. docs/state.md describes the
// format.

import { expected } from '../core/checks.js';
import { messageOf } from '../wire/errors.js';
import { isCount, isStamp } from '../wire/checks.js';
import { toJson } from '../wire/json.js';
import type { Stamp } from '../wire/protocol.js';

/** The version of the stored format. Every later release must go on reading it. */
const FORMAT = 1;

/**
 * Where `persist` keeps a value, such as `localStorage` or `sessionStorage`. Its methods must be synchronous, and not
 * return promises.
 */
export interface PersistStorage {
  /** Returns the text that is stored under a key, or `null` if there is none. */
  getItem(key: string): string | null | undefined;
  /** Stores a text under a key. It throws if the storage is full. */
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

/** Reads and writes one stored value. Neither method throws. */
export interface Store {
  key: string;
  read(): Stamped | undefined;
  /** Replaces the stored value, unless the last `read` failed or found data of a newer version, which would be lost. */
  write(stamped: Stamped): void;
}

/** Whether JSON would leave the value out or turn it into `null`. `toJson` doesn't refuse such values. */
const isLostInJson = (value: unknown): boolean =>
  typeof value === 'number' ? !Number.isFinite(value) : typeof value === 'function' || typeof value === 'symbol';

export function createStore({ storage, key, version, migrate, report }: StoreParts): Store {
  /**
   * The text that was last read or written, and the value in it. Remembering the text avoids parsing it twice, or
   * reporting its error twice.
   */
  let known: { text?: string; stamped?: Stamped; isNewer?: boolean } | undefined;

  const complain = (text: string, cause: unknown): void => report(new Error(`${text}: ${messageOf(cause)}`, { cause }));

  function textAt(at: string): string | undefined {
    const text = storage.getItem(at) ?? undefined;
    if (text === undefined || typeof text === 'string') return text;
    throw new TypeError('The storage must give a text at once, and no promise or object');
  }

  /** Parses a stored text. Returns `undefined` if the text has a newer format or a newer `version`. */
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

  /** Copies a text to the first spare key that is free or already holds that same text, and returns the key. */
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
