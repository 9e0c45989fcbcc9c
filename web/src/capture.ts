/** Runs on the audio thread, and only hands samples on to the worker. */

import type { Captured } from "./protocol.js";

declare const sampleRate: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;

/** Instants in a block: a multiple of the browser's 128. */
const BLOCK = 2048;
/** In seconds. The search for a mode may hold the worker up for a few. */
const LONGEST_BACKLOG = 30;

class Capture extends AudioWorkletProcessor {
  #worker?: MessagePort;
  #values = new Float32Array();
  #filled = 0;
  #unanswered = 0;
  #dropped = 0;

  constructor() {
    super();
    this.port.onmessage = ({ data }: MessageEvent<MessagePort>) => {
      this.#worker = data;
      data.onmessage = () => this.#unanswered--;
    };
  }

  process([channels = []]: Float32Array[][]): boolean {
    for (let instant = 0; instant < (channels[0]?.length ?? 0); instant++) {
      if (!this.#values.length) this.#values = new Float32Array(BLOCK * channels.length);
      for (const channel of channels) this.#values[this.#filled++] = channel[instant] ?? 0;
      if (this.#filled >= this.#values.length) this.#send();
    }
    return true;
  }

  #send(): void {
    this.#filled = 0;
    if (this.#unanswered * BLOCK > LONGEST_BACKLOG * sampleRate) {
      this.#dropped += BLOCK;
    } else if (this.#worker) {
      const block: Captured = { values: this.#values, dropped: this.#dropped };
      this.#worker.postMessage(block, [this.#values.buffer]);
      this.#unanswered++;
      this.#dropped = 0;
    }
  }
}

registerProcessor("capture", Capture);
