import { type DecodedEvent, eventsOf, type Picture } from "./event.js";
import { native } from "./module.js";
import { asJson, asRate, type Options, whole } from "./options.js";
import { asFloats, BLOCK, type Samples } from "./samples.js";

/** What an input's samples are. */
export interface Layout {
  /** In Hz. */
  rate: number;
  /** The values for each instant: 2 for IQ. */
  channels: number;
  iq: boolean;
  /** The radio frequency at the centre of IQ, if it is known. */
  centre: number | null;
}

export interface State extends Layout {
  seconds: number;
  hints: string[];
  chartWidth: number;
}

/** The methods that the module's decoders of streams and of files share. */
interface Native {
  state(): string;
  chart_rows(first: number): Uint8Array;
  free(): void;
}

/** What decoders of streams and of files have in common. */
export abstract class Decoding {
  #native: Native | undefined;

  /** @internal */
  protected constructor(made: Native) {
    this.#native = made;
  }

  /** @internal */
  protected get native(): Native {
    if (!this.#native) throw new Error("the decoder has been freed");
    return this.#native;
  }

  /** @internal */
  protected get state(): State {
    return JSON.parse(this.native.state()) as State;
  }

  /** What its samples are. */
  get layout(): Layout {
    const { rate, channels, iq, centre } = this.state;
    return { rate, channels, iq, centre };
  }

  /** How much signal it has taken. */
  get seconds(): number {
    return this.state.seconds;
  }

  /** Why nothing, or not all, has been decoded. They are complete at the end of the input. */
  get hints(): string[] {
    return this.state.hints;
  }

  /** A fax chart that is under way, not yet straightened, from this row on. */
  chartSoFar(firstRow = 0): Picture | undefined {
    const width = this.state.chartWidth;
    return width ? { width, pixels: this.native.chart_rows(whole(firstRow, "the row")) } : undefined;
  }

  /** Gives its memory back now, without waiting for the garbage collector. */
  free(): void {
    this.#native?.free();
    this.#native = undefined;
  }
}

/** Decodes a stream of samples, in blocks of any length. */
export class Decoder extends Decoding {
  /**
   * `rate` is in Hz. The options are those of the mode and of the input, such as `{ baud: 50 }`,
   * `{ channels: 2 }`, or for IQ `{ iq: true, iqCentre: "439.5M", tune: "439.9875M" }`.
   */
  constructor(mode: string, rate: number, options: Options = {}) {
    super(new native.Decoder(asJson(options, mode), asRate(rate)));
  }

  /** @internal */
  protected override get native(): native.Decoder {
    return super.native as native.Decoder;
  }

  /** Takes the next samples, and returns the events that they complete. */
  process(samples: Samples): DecodedEvent[] {
    if (samples?.constructor.name === "Buffer" && !this.layout.iq) {
      throw new TypeError("a Buffer holds bytes; for 16-bit audio, give an Int16Array of them");
    }
    const values = asFloats(samples);
    const events: DecodedEvent[][] = [];
    for (let at = 0; at < values.length; at += BLOCK) {
      events.push(eventsOf(this.native.process(values.subarray(at, at + BLOCK)), this.native));
    }
    return events.flat();
  }

  /**
   * When a live input stalls, returns the finished messages; with `long`, those cut off too. The signal
   * may go on afterwards, and no event is given twice.
   */
  pause({ long = false } = {}): DecodedEvent[] {
    return eventsOf(this.native.pause(long), this.native);
  }

  /** At the end of the input, returns the last events. Any samples after that are a new input. */
  flush(): DecodedEvent[] {
    return eventsOf(this.native.flush(), this.native);
  }

  /** Says when the next sample was taken, so that events have `utc`. It takes `Date.now()` too. */
  setTimeOfDay(time: Date | number): void {
    if (Number.isNaN(Number(time)))
      throw new TypeError("the time of day must be a Date, or milliseconds since 1970");
    this.native.set_time_of_day(Number(time) / 1000);
  }
}

/** Decodes a whole signal, and by default finds the mode. The options are those of {@link Decoder}. */
export function decode(samples: Samples, rate: number, mode?: string, options: Options = {}): DecodedEvent[] {
  const decoder = new Decoder(mode ?? (options.mode as string | undefined) ?? "auto", rate, options);
  try {
    return [...decoder.process(samples), ...decoder.flush()];
  } finally {
    decoder.free();
  }
}
