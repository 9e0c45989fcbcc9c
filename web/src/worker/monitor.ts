/** Gathers what a decoder and its samples show, and tells the page a few times a second. */

import { type DecodedEvent, type Decoder, FileEvents, type Layout, type Options } from "markspace";
import { audioBand } from "markspace/internal";

import type { Heard, Mark, Reply } from "../protocol.js";
import { Charts } from "./charts.js";
import { History } from "./history.js";

/** In ms. */
const UPDATE_EVERY = 80;
/** In Hz: the least audio that is shown, and how wide a channel of IQ is marked. */
const SPEECH_BAND = 4000;
const IQ_CHANNEL = 12500;

const PREFIXES: Partial<Record<string, number>> = { k: 1e3, m: 1e6, g: 1e9 };

/** Where an option such as `-25k` or `439.9875M` lies from the centre. The decoder has accepted it. */
function offsetOf(tune: string, { centre, rate }: Layout): number {
  const hz = parseFloat(tune) * (PREFIXES[/\d\s*([kmg])/i.exec(tune)?.[1]?.toLowerCase() ?? ""] ?? 1);
  return Math.abs(hz) > rate / 2 ? hz - (centre ?? 0) : hz;
}

export class Monitor {
  readonly #reply: (reply: Reply) => void;
  readonly #notes = new Map<string, string>();
  /** By mode, so that there are few. */
  readonly #marks = new Map<string, Mark>();
  #decoder: Decoder | FileEvents;
  #layout: Layout;
  #options: Options;
  #history: History;
  #charts: Charts;
  #heard: Heard[] = [];
  /** The seconds that earlier decoders took. */
  #before = 0;
  #peak = 0;
  #updated = -Infinity;

  constructor(decoder: Decoder | FileEvents, options: Options, reply: (reply: Reply) => void) {
    [this.#decoder, this.#layout, this.#options, this.#reply] = [decoder, decoder.layout, options, reply];
    this.#history = new History(this.#layout, decoder instanceof FileEvents ? "whole" : "latest");
    this.#charts = new Charts(decoder, options);
    this.#mark(options);
  }

  /** Goes on with another decoder of the same live input. */
  follow(decoder: Decoder, options: Options): void {
    this.finish();
    if (decoder.layout.iq !== this.#layout.iq) {
      this.#history.free();
      this.#history = new History(decoder.layout, "latest");
    }
    this.#before += this.#decoder.seconds;
    [this.#decoder, this.#layout, this.#options] = [decoder, decoder.layout, options];
    this.#charts = new Charts(decoder, options);
    this.#marks.clear();
    this.#mark(options);
  }

  /** Shows a note on this subject from now on, or none. */
  note(subject: string, text: string | undefined): void {
    if (text) this.#notes.set(subject, text);
    else this.#notes.delete(subject);
  }

  take(values: Float32Array, events: DecodedEvent[]): void {
    this.#history.take(values);
    // A file's level is that of the whole, and a live input's that of the moment.
    for (const value of values) if (Math.abs(value) > this.#peak) this.#peak = Math.abs(value);
    this.#charts.take(values, events);
    events.forEach((event) => this.#hear(event));
    if (performance.now() - this.#updated > UPDATE_EVERY) this.update();
  }

  finish(): void {
    this.#charts.finish();
    this.update();
  }

  update(): void {
    const [decoder, marks] = [this.#decoder, [...this.#marks.values()]];
    const hints = decoder.hints.map((hint) => `About the input: ${hint}`);
    const update = {
      layout: this.#layout,
      seconds: this.#before + decoder.seconds,
      progress: decoder instanceof FileEvents ? decoder.progress : undefined,
      peak: this.#peak,
      heard: this.#heard,
      charts: this.#charts.news(),
      rows: this.#history.rows(Math.max(SPEECH_BAND, ...marks.map(({ band }) => 1.2 * band[1]))),
      marks,
      notes: [...this.#notes.values(), ...hints],
    };
    this.#reply({ type: "update", update });
    this.#heard = [];
    if (update.progress === undefined) this.#peak = 0;
    this.#updated = performance.now();
  }

  #hear(event: DecodedEvent): void {
    const { mode, kind, settings, channel, frequency_hz: hz } = event;
    if (settings) this.#mark({ tune: this.#options.tune as unknown, ...settings });
    const remark: unknown = kind === "found" ? event.options : event.advice;
    const text = typeof remark === "string" ? `${kind}: ${remark}\n` : String(event);
    const place = hz ? `${hz / 1e6} MHz` : channel && this.#layout.channels > 2 ? `channel ${channel}` : "";
    const aprs = event.aprs && { ...event.aprs, source: String(event.source) };
    if (text) this.#heard.push({ mode, kind, time: this.#before + event.time, place, text, settings, aprs });
  }

  #mark(options: Options): void {
    const label = options.mode as string;
    if (this.#layout.iq) {
      const offset = offsetOf((options.tune as string | undefined) ?? "0", this.#layout);
      const half = Math.min(IQ_CHANNEL, this.#layout.rate / 4) / 2;
      this.#marks.set("channel", { label, band: [offset - half, offset + half] });
    } else {
      const band = audioBand(options);
      if (band) this.#marks.set(label, { label, band });
    }
  }
}
