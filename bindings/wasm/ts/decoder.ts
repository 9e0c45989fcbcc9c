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

/** What decoders of streams and of files have in common. */
export abstract class Decoding<Native extends native.Decoder | native.File, Known extends State = State> {
  #native: Native | undefined;

  protected constructor(made: Native) {
    this.#native = made;
  }

  protected get native(): Native {
    if (!this.#native) throw new Error("the decoder has been freed");
    return this.#native;
  }

  protected get state(): Known {
    return JSON.parse(this.native.state()) as Known;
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

  /** While nothing has been decoded, the reasons why. They are complete at the end of the input. */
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
export class Decoder extends Decoding<native.Decoder> {
  /**
   * `rate` is in Hz. The options are those of the mode and of the input, such as `{ baud: 50 }`,
   * `{ channels: 2 }`, or for IQ `{ iq: true, iqCentre: "439.5M", tune: "439.9875M" }`.
   */
  constructor(mode: string, rate: number, options: Options = {}) {
    super(new native.Decoder(asJson(options, mode), asRate(rate)));
  }

  /** Takes the next samples, and returns the events that they complete. */
  process(samples: Samples): DecodedEvent[] {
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

  /** At the end of the input, returns the last events. */
  flush(): DecodedEvent[] {
    return eventsOf(this.native.flush(), this.native);
  }

  /** Says when the next sample was taken, so that events have `utc`. It takes `Date.now()` too. */
  setTimeOfDay(time: Date | number): void {
    this.native.set_time_of_day(Number(time) / 1000);
  }
}

/** Decodes a whole signal, and by default finds the mode. The options are those of {@link Decoder}. */
export function decode(samples: Samples, rate: number, mode = "auto", options: Options = {}): DecodedEvent[] {
  const decoder = new Decoder(mode, rate, options);
  try {
    return [...decoder.process(samples), ...decoder.flush()];
  } finally {
    decoder.free();
  }
}
