// What a link needs to know of the way in which its messages travel.

import type { Snapshot } from './member.js';

export interface Medium {
  /** The label of a link that was given none. */
  label: string;
  /** Returns a copy of the value as it would arrive, and the objects in that copy that are to be transferred. */
  copy<Value>(value: Value, moved: object[]): Snapshot<Value>;
  isJson?: boolean;
  /** Returns the objects to transfer, among the user's own values in a message. */
  toMove?(name: string, values: unknown[]): object[] | undefined;
  concurrency?: number;
}
