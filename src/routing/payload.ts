// The payload of a command that may have to wait, before it is known which link will take it.

import type { Snapshot } from '../link/member.js';
import type { Candidate, Member } from './members.js';

interface Copy {
  isJson: boolean;
  /** Missing if the payload can't be copied in this way. */
  snapshot?: Snapshot<unknown>;
  error?: unknown;
}

export class Payload {
  /**
   * A socket's copy is JSON and a worker's is a clone, and each loses what the other keeps. So a payload may have both
   * kinds of copy.
   */
  private copies: Copy[] | undefined = undefined;

  constructor(private value: unknown) {}

  get isCopied(): boolean {
    return this.copies !== undefined;
  }

  /**
   * Copies the payload as these links would. The likeliest links are listed first. It throws only if none of the links
   * can carry the payload.
   */
  copyFor(candidates: Candidate[]): void {
    if (this.copies || !candidates.length) return;
    const [json] = candidates.filter(({ member }) => member.isJson);
    const cloning = candidates.filter(({ member }) => !member.isJson);
    // A channel can't transfer anything, so another link makes the clone if there is one. The clone is made last,
    // because transferring takes things out of the original.
    const [clone = cloning[0]] = cloning.filter(({ member }) => !member.isBroadcast);
    const copies = [json, clone].filter(Boolean).map((candidate) => this.copyBy(candidate));
    if (copies.every(({ snapshot }) => !snapshot)) throw copies[0].error;
    this.copies = copies;
    this.value = undefined;
  }

  /**
   * The payload as a link is to send it, and the objects to transfer. It throws if that link can't carry the payload.
   */
  forLink(member: Member): [value: unknown, moved?: object[]] {
    const [copy] = this.copies?.filter(({ isJson }) => isJson === !!member.isJson) ?? [];
    if (copy && !copy.snapshot) throw copy.error;
    return copy?.snapshot ?? this.truest();
  }

  /** The original, or else the copy that has lost the least. */
  truest(): [value: unknown, moved?: object[]] {
    return this.copies?.filter(({ snapshot }) => snapshot).pop()!.snapshot ?? [this.value];
  }

  private copyBy({ member, name }: Candidate): Copy {
    const isJson = !!member.isJson;
    try {
      return { isJson, snapshot: member.snapshot?.(name, this.value) ?? [this.value, []] };
    } catch (error) {
      return { isJson, error };
    }
  }
}
