// Keeps one client's streams from giving its socket more than the client reads.

import { LONGEST_READING_STEP } from '../../../bus/pump.js';
import type { Flow } from '../../../bus/wiring.js';

/** The largest buffer that a client gets for a stream, whatever it asks for. */
export const LARGEST_CLIENT_BUFFER = 4 * LONGEST_READING_STEP;

/** A socket doesn't tell when it has sent what waited. */
const LOOK_MS = 20;

export class StreamPacer {
  private readonly paused = new Set<Flow>();
  private timer: ReturnType<typeof setInterval> | undefined = undefined;

  constructor(private readonly socket: { isCongested(): boolean }) {}

  /** Called after each item of a stream. */
  pace(flow: Flow): void {
    if (!this.socket.isCongested()) return;
    flow.isPaused = true;
    this.paused.add(flow);
    this.timer ??= setInterval(() => this.look(), LOOK_MS);
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.paused.clear();
  }

  private look(): void {
    if (this.socket.isCongested()) return;
    const flows = [...this.paused];
    this.stop();
    for (const flow of flows) {
      flow.isPaused = false;
      flow.resume?.();
    }
  }
}
