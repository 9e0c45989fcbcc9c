import type { Picture } from "./event.js";
import { native } from "./module.js";
import { asJson, asRate, type Options, whole } from "./options.js";
import { asFloats, BLOCK, kindOf, type Samples } from "./samples.js";

/**
 * One transmission. Text is written as for the program, and each of its lines is a message. Bytes are a
 * packet frame without its FCS, or Fusion data. A picture is a fax chart, and is scaled to its width.
 */
export type Message = string | readonly string[] | Uint8Array | Picture;

/** Turns messages into samples, as they are asked for. */
export class Encoder {
  #native: native.Encoder | undefined;

  /** The options are those of the mode, `level`, and for the packet modes `iq: true`. */
  constructor(mode: string, rate = 48000, options: Options = {}) {
    this.#native = new native.Encoder(asJson(options, mode), asRate(rate));
  }

  get #made(): native.Encoder {
    if (!this.#native) throw new Error("the encoder has been freed");
    return this.#native;
  }

  /** Queues one transmission. If a message cannot be sent, none is. */
  send(message: Message): void {
    const picture = message as Partial<Picture> | null;
    if (typeof message === "string") {
      this.#made.send(message.replace(/\r?\n$/, "").split(/\r?\n/));
    } else if (Array.isArray(message) && message.every((line) => typeof line === "string")) {
      this.#made.send([...message]);
    } else if (kindOf(message) === "Uint8Array") {
      this.#made.send_bytes(message as Uint8Array);
    } else if (picture?.width !== undefined && picture.pixels) {
      this.#made.send_picture(whole(picture.width, "the width"), picture.pixels);
    } else {
      throw new TypeError("a message must be text, a Uint8Array, or for fax { width, pixels }");
    }
  }

  /** The next `count` values, or all. Fewer mean the end. IQ is I and Q in turn. */
  fill(count?: number): Float32Array<ArrayBuffer> {
    const most = count === undefined ? Infinity : whole(count, "the count");
    const blocks = [];
    let length = 0;
    for (
      let block;
      (block = this.#made.fill(Math.min(BLOCK, most - length))).length;
      length += block.length
    ) {
      blocks.push(block);
    }
    const values = new Float32Array(length);
    blocks.forEach((block, index) => values.set(block, index * BLOCK));
    return values;
  }

  /** Gives its memory back now, without waiting for the garbage collector. */
  free(): void {
    this.#native?.free();
    this.#native = undefined;
  }
}

/** The whole signal of one transmission. The options are those of {@link Encoder}. */
export function encode(
  mode: string,
  message: Message,
  rate = 48000,
  options: Options = {},
): Float32Array<ArrayBuffer> {
  const encoder = new Encoder(mode, rate, options);
  try {
    encoder.send(message);
    return encoder.fill();
  } finally {
    encoder.free();
  }
}

/**
 * Puts audio through a simulated channel, or with `iq: true` IQ. The other options are those of
 * `markspace simulate`, such as `{ snr: 6, fading: "poor", seed: 2 }`.
 */
export function simulate(samples: Samples, rate: number, options: Options = {}): Float32Array<ArrayBuffer> {
  return native.simulate(
    asFloats(samples),
    asRate(rate),
    Boolean(options.iq),
    asJson({ ...options, iq: undefined }),
  ) as Float32Array<ArrayBuffer>;
}
