/** Fax charts as they are drawn. `auto` only names fax, so a second decoder joins it then. */

import { type DecodedEvent, Decoder, type FileEvents, type Options } from "markspace";

import type { ChartRows } from "../protocol.js";

/** In seconds. `auto` knows fax at the end of its phasing, which with the start signal takes 35. */
const REPLAY = 45;
/** Values, which bounds the replay of wide IQ. */
const LONGEST_REPLAY = 1 << 22;

export class Charts {
  readonly #first: Decoder | FileEvents;
  readonly #options: Options;
  #second?: Decoder;
  /** While a second decoder may yet be needed. */
  #replay?: { blocks: Float32Array[]; room: number };
  #whole: ChartRows[] = [];
  #rowsSent = 0;

  constructor(first: Decoder | FileEvents, options: Options) {
    const { rate, channels } = first.layout;
    [this.#first, this.#options] = [first, options];
    if (options.mode === "auto") {
      this.#replay = { blocks: [], room: Math.min(REPLAY * rate * channels, LONGEST_REPLAY) };
    }
  }

  take(values: Float32Array, events: DecodedEvent[]): void {
    this.#collect(this.#second?.process(values) ?? events);
    const replay = this.#replay;
    if (!replay) return;
    replay.blocks.push(values);
    replay.room -= values.length;
    while (replay.room < 0) replay.room += replay.blocks.shift()?.length ?? 0;

    const found = events.find((event) => event.settings?.mode === "wefax")?.settings;
    if (!found) return;
    const { rate, channels, iq, centre } = this.#first.layout;
    const { ppm, channel } = this.#options as Record<string, unknown>;
    this.#second = new Decoder("wefax", rate, { channels, iq, iqCentre: centre, ppm, channel, ...found });
    this.#replay = undefined;
    replay.blocks.forEach((block) => this.take(block, []));
  }

  finish(): void {
    this.#collect(this.#second?.flush() ?? []);
    this.#second?.free();
    this.#second = undefined;
  }

  /** What has not been sent yet. */
  news(): ChartRows[] {
    const news = this.#whole.splice(0);
    const rows = (this.#second ?? this.#first).chartSoFar(this.#rowsSent);
    if (rows?.pixels.length) {
      news.push({ ...rows, firstRow: this.#rowsSent, isWhole: false });
      this.#rowsSent += rows.pixels.length / rows.width;
    }
    return news;
  }

  #collect(events: DecodedEvent[]): void {
    for (const { kind, mode, picture } of events) {
      if (picture) this.#whole.push({ ...picture, firstRow: 0, isWhole: true });
      if (picture ?? (mode === "wefax" && kind === "start")) this.#rowsSent = 0;
    }
  }
}
