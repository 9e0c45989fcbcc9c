/** The waterfall's rows, of which there are never more than a screenful. */

import type { Layout } from "markspace";
import { Spectrum } from "markspace/internal";

import { LEVEL_RANGE_DB, type Rows } from "../protocol.js";

const MOST_ROWS = 256;
const MOST_COLUMNS = 1024;
/** In Hz: fine enough for two teleprinter tones, and the most audio that any mode fills. */
const AUDIO_RESOLUTION = 16;
const AUDIO_BAND = 24000;
/** In seconds. */
const LIVE_ROW = 0.08;
/** A longer row is made from its first so many windows, so that the waterfall costs less than decoding. */
const MOST_WINDOWS = 16;

export class History {
  readonly #layout: Layout;
  /** Whether all the input is shown, ever more squeezed, or only its latest part. */
  readonly #extent: "whole" | "latest";
  readonly #spectrum: InstanceType<typeof Spectrum>;
  /** In instants, as are the two below. */
  readonly #window: number;
  #rowLength: number;
  #taken = 0;
  #rows: Uint8ClampedArray[] = [];

  constructor(layout: Layout, extent: "whole" | "latest") {
    const resolution = layout.iq
      ? layout.rate / MOST_COLUMNS
      : Math.max(AUDIO_RESOLUTION, layout.rate / 16384);
    [this.#layout, this.#extent] = [layout, extent];
    this.#spectrum = new Spectrum(layout.rate, resolution, layout.iq);
    this.#window = Math.round(layout.rate / resolution);
    this.#rowLength = Math.round(extent === "whole" ? this.#window / 2 : LIVE_ROW * layout.rate);
  }

  take(values: Float32Array): void {
    const { channels } = this.#layout;
    for (let at = 0; at + channels <= values.length;) {
      const count = Math.min(this.#rowLength - this.#taken, Math.floor((values.length - at) / channels));
      const used = Math.min(count, MOST_WINDOWS * this.#window - this.#taken);
      if (used > 0) this.#spectrum.process(this.#mixed(values.subarray(at, at + used * channels)));
      if (used < count) this.#spectrum.break_off();
      at += count * channels;
      this.#taken += count;
      if (this.#taken === this.#rowLength) this.#addRow();
    }
  }

  /** The picture so far. Audio is shown up to `topHz`. */
  rows(topHz: number): Rows {
    const { iq, rate } = this.#layout;
    const bins = this.#rows[0]?.length ?? 1;
    const shown = iq ? bins : Math.ceil(bins * Math.min(1, Math.min(topHz, AUDIO_BAND) / (rate / 2)));
    const height = this.#extent === "whole" ? this.#rows.length : MOST_ROWS;
    const pixels = new Uint8Array(shown * height);
    this.#rows.toReversed().forEach((row, index) => pixels.set(row.subarray(0, shown), index * shown));
    // A bin's frequency is that of its middle.
    const binHz = (iq ? rate : rate / 2) / bins;
    const low = (iq ? -rate / 2 : 0) - binHz / 2;
    return { width: shown, pixels, span: [low, low + shown * binHz] };
  }

  free(): void {
    this.#spectrum.free();
  }

  /** Audio channels as one. With unlike weights, a channel and its inverse do not cancel. */
  #mixed(values: Float32Array): Float32Array {
    const { iq, channels } = this.#layout;
    if (iq || channels === 1) return values;
    const mixed = new Float32Array(values.length / channels);
    values.forEach((value, index) => {
      const instant = Math.floor(index / channels);
      mixed[instant] = (mixed[instant] ?? 0) + value / (1 + (index % channels));
    });
    return mixed;
  }

  #addRow(): void {
    const levels = this.#spectrum.take_row();
    this.#taken = 0;
    if (levels.length)
      this.#rows.push(new Uint8ClampedArray(levels.map((db) => 255 * (1 + db / LEVEL_RANGE_DB))));
    if (this.#extent === "latest") {
      if (this.#rows.length > MOST_ROWS) this.#rows.shift();
    } else if (this.#rows.length === MOST_ROWS) {
      const rows = this.#rows;
      const pair = (row: Uint8ClampedArray, index: number) =>
        index % 2 ? [] : [row.map((level, bin) => (level + (rows[index + 1]?.[bin] ?? level)) / 2)];
      this.#rows = rows.flatMap(pair);
      this.#rowLength *= 2;
    }
  }
}
