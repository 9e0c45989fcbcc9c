import type { Options } from "./options.js";

type Found = Options & { mode: string };

/** A fax chart: whole rows from the top, with 0 for black and 255 for white. */
export interface Picture {
  width: number;
  pixels: Uint8Array;
}

/** What an APRS frame means. Its other fields depend on its type. */
export interface Aprs {
  [field: string]: unknown;
  /** Such as `position`, `mic-e`, `object` or `message`. */
  type: string;
  /** One line for a person. */
  summary: string;
  /** In degrees north and east. */
  latitude?: number;
  longitude?: number;
  /** Of an object or an item. */
  name?: string;
  alive?: boolean;
  /** The real sender of a third-party packet. */
  inner_source?: string;
}

/**
 * Something that was decoded. Its own properties are the fields of the program's JSON, which depend on
 * its kind. As a string it is what the program prints: a line with its end, a character of running
 * text, or nothing.
 */
export class DecodedEvent {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- which fields there are depends on the kind
  [field: string]: any;
  /** The mode that decoded it. */
  declare readonly mode: string;
  /** What it is, such as `frame`, `page` or `text`. */
  declare readonly kind: string;
  /** Seconds into the input at which it ended. */
  declare readonly time: number;
  /** That moment as a time of day, if the input has one. */
  declare readonly utc?: string;
  /** The audio channel, counted from 1, if there are several. */
  declare readonly channel?: number;
  /** In IQ, its channel's offset from the centre. */
  declare readonly tuned_hz?: number;
  /** In IQ, its channel's radio frequency, if the centre is known. */
  declare readonly frequency_hz?: number;
  /** The signal-to-noise ratio of its symbols. */
  declare readonly snr_db?: number;
  /** How far the signal was off tune. */
  declare readonly offset_hz?: number;
  /** Bits that error correction or repair changed. */
  declare readonly corrected_bits: number;
  /** If it is an APRS frame. */
  declare readonly aprs?: Aprs;

  readonly #printed: string;
  readonly #settings: Found | undefined;
  readonly #picture: Picture | undefined;

  /** @internal */
  constructor([fields, printed, settings]: Entry, nextPicture: () => Uint8Array) {
    Object.assign(this, fields);
    this.#printed = printed;
    this.#settings = settings ?? undefined;
    this.#picture = this.kind === "chart" ? { width: Number(this.width), pixels: nextPicture() } : undefined;
  }

  /** For the kind `found`: the `mode` and the options that read the signal. */
  get settings(): Found | undefined {
    return this.#settings;
  }

  /** For the kind `chart`: its pixels. */
  get picture(): Picture | undefined {
    return this.#picture;
  }

  toString(): string {
    return this.#printed;
  }
}

type Entry = [fields: object, printed: string, settings: Found | null];

export function eventsOf(list: string, source: { next_picture(): Uint8Array }): DecodedEvent[] {
  return (JSON.parse(list) as Entry[]).map((entry) => new DecodedEvent(entry, () => source.next_picture()));
}
