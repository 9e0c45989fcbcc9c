/** Decodes what the audio thread sends. */

import { Decoder, type Options } from "markspace";

import type { Captured, Reply, Request } from "../protocol.js";
import { Monitor } from "./monitor.js";

/** In ms without samples, after which the input counts as stalled. */
const STALL = 2000;

export class Listener {
  readonly #input: Extract<Request, { type: "listen" }>;
  readonly #monitor: Monitor;
  #decoder: Decoder;
  #dropped = 0;
  #stall?: number;

  /** `guarded` reports what its work throws. */
  constructor(
    input: Extract<Request, { type: "listen" }>,
    reply: (reply: Reply) => void,
    guarded: (work: () => void) => void,
  ) {
    this.#input = input;
    this.#decoder = this.#make(input.options);
    this.#monitor = new Monitor(this.#decoder, input.options, reply);
    const watch = () => {
      clearTimeout(this.#stall);
      this.#stall = setTimeout(() => guarded(() => this.#stalled()), STALL);
    };
    input.port.onmessage = ({ data }: MessageEvent<Captured>) => {
      guarded(() => this.#take(data));
      input.port.postMessage(null);
      watch();
    };
    watch();
  }

  /** If the options are wrong, it throws and goes on as before. */
  retune(options: Options): void {
    const [old, next] = [this.#decoder, this.#make(options)];
    this.#monitor.take(new Float32Array(), old.flush());
    this.#monitor.follow(next, options);
    this.#decoder = next;
    old.free();
  }

  finish(): void {
    clearTimeout(this.#stall);
    this.#input.port.close();
    this.#monitor.take(new Float32Array(), this.#decoder.flush());
    this.#monitor.finish();
  }

  #make({ mode, ...options }: Options): Decoder {
    const { rate, channels } = this.#input;
    if (options.iq && channels !== 2) throw new Error("IQ needs two channels, and this input has one");
    return new Decoder(mode as string, rate, { ...options, channels, format: null, rate: null });
  }

  #take({ values, dropped }: Captured): void {
    this.#monitor.note("stall", undefined);
    if (dropped) {
      this.#dropped += dropped / this.#input.rate;
      const seconds = this.#dropped.toFixed(1);
      this.#monitor.note(
        "dropped",
        `${seconds} s of sound were lost, because this device is too slow. Naming the mode takes less work`,
      );
    }
    this.#monitor.take(values, this.#decoder.process(values));
  }

  #stalled(): void {
    this.#monitor.note("stall", "No sound is arriving from the input");
    this.#monitor.take(new Float32Array(), this.#decoder.pause());
    this.#monitor.update();
  }
}
