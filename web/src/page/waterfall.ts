/** The waterfall with its scale and marks, which a click or the keys tune. */

import type { Layout } from "markspace";

import { coloured } from "../picture.js";
import { LEVEL_RANGE_DB, type Mark, type Rows } from "../protocol.js";
import { byId, make, within } from "./dom.js";

/** From the noise to the strongest signal. */
const COLOURS = [
  [7, 11, 26],
  [24, 42, 104],
  [20, 130, 150],
  [120, 214, 120],
  [255, 236, 130],
  [255, 255, 255],
];
/** The range that the colours cover, in levels. It keeps noise alone dark, and digital silence out. */
const [LEAST_RANGE, MOST_RANGE] = [(30 * 255) / LEVEL_RANGE_DB, (50 * 255) / LEVEL_RANGE_DB];
/** The share of the picture that is taken to lie below the noise. A radio's filter empties a part of it. */
const BELOW_NOISE = 0.4;
/** In IQ a pixel is wider than some channels, so a click goes to a signal within this share of the width. */
const SNAP = 0.012;
/** Pixels between the numbers of the scale, at least. Those in MHz are half as long again. */
const TICK_SPACE = 72;

function palette(pixels: Uint8Array): Uint8ClampedArray {
  const levels = pixels.filter((level, index) => index % 7 === 0 && level > 0).sort();
  const [noise = 0, peak = 0] = [levels[Math.floor(BELOW_NOISE * levels.length)], levels.at(-1)];
  const floor = Math.max(noise, peak - MOST_RANGE);
  const range = Math.max(peak - floor, LEAST_RANGE);
  return new Uint8ClampedArray(4 * 256).map((_, index) => {
    const place = (COLOURS.length - 1) * Math.max(0, Math.min(1, ((index >> 2) - floor) / range));
    const [below = 255, above = 255] = [Math.floor(place), Math.ceil(place)].map(
      (at) => COLOURS[at]?.[index % 4],
    );
    return below + (above - below) * (place % 1);
  });
}

export class Waterfall {
  readonly #frame = byId("waterfall", HTMLElement);
  readonly #canvas = within(this.#frame, "canvas", HTMLCanvasElement);
  readonly #cursor = within(this.#frame, ".cursor", HTMLElement);
  #shown?: { rows: Rows; layout: Layout };
  /** The cursor's share of the width. */
  #share = 0.5;

  /** `tune` gets an audio frequency, or in IQ an offset from the centre. */
  constructor(tune: (hz: number, layout: Layout) => void) {
    const frame = this.#frame;
    const follow = (event: MouseEvent) =>
      this.#point((event.clientX - frame.getBoundingClientRect().left) / frame.clientWidth);
    const choose = () => this.#shown && tune(this.#chosen(this.#shown), this.#shown.layout);
    frame.onpointermove = follow;
    frame.onpointerleave = frame.onblur = () => (this.#cursor.hidden = true);
    frame.onfocus = () => this.#point(this.#share);
    frame.onclick = (event) => {
      follow(event);
      choose();
    };
    frame.onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -20, PageUp: 20 }[
        event.key
      ];
      if (step) this.#point(this.#share + step / (event.shiftKey ? 40 : 400));
      else if (event.key === "Enter" || event.key === " ") choose();
      else return;
      event.preventDefault();
    };
    new ResizeObserver(() => this.#scale()).observe(frame);
  }

  clear(): void {
    this.#shown = undefined;
    this.#canvas.height = 0;
    this.#mark([]);
    this.#scale();
  }

  show(rows: Rows, layout: Layout, marks: Mark[]): void {
    if (!rows.pixels.length) return;
    const image = coloured(rows, palette(rows.pixels));
    this.#shown = { rows, layout };
    Object.assign(this.#canvas, { width: image.width, height: image.height });
    this.#canvas.getContext("2d")?.putImageData(image, 0, 0);
    this.#mark(marks);
    this.#scale();
  }

  #shareOf(hz: number): number {
    const [low, high] = this.#shown?.rows.span ?? [0, 1];
    return Math.max(0, Math.min(1, (hz - low) / (high - low)));
  }

  #hzAt(share: number): number {
    const [low, high] = this.#shown?.rows.span ?? [0, 1];
    return low + share * (high - low);
  }

  #label(hz: number): string {
    const { iq, centre } = this.#shown?.layout ?? {};
    if (centre) return `${Number(((centre + hz) / 1e6).toFixed(4))} MHz`;
    return iq ? `${hz > 0 ? "+" : ""}${Number((hz / 1e3).toFixed(1))} kHz` : `${Math.round(hz)} Hz`;
  }

  #mark(marks: Mark[]): void {
    const box = ({ label, band }: Mark) => {
      const [element, left, right] = [
        make("div", make("span", label)),
        this.#shareOf(band[0]),
        this.#shareOf(band[1]),
      ];
      Object.assign(element.style, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
      element.classList.toggle("right", left > 0.8);
      return element;
    };
    within(this.#frame, ".marks", HTMLElement).replaceChildren(...marks.map(box));
    within(this.#frame, ".empty", HTMLElement).hidden = Boolean(this.#shown);
  }

  #scale(): void {
    const ticks = [];
    if (this.#shown) {
      const [[low, high], centre] = [this.#shown.rows.span, this.#shown.layout.centre ?? 0];
      const space = centre ? 1.5 * TICK_SPACE : TICK_SPACE;
      const least = ((high - low) * space) / Math.max(this.#frame.clientWidth, space);
      const decade = 10 ** Math.floor(Math.log10(least));
      const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
      for (
        let hz = Math.ceil((centre + low + least / 3) / step) * step - centre;
        hz < high - least / 3;
        hz += step
      ) {
        const tick = make("span", this.#label(hz));
        tick.style.left = `${100 * this.#shareOf(hz)}%`;
        ticks.push(tick);
      }
    }
    byId("scale", HTMLElement).replaceChildren(...ticks);
  }

  #point(share: number): void {
    if (!this.#shown) return;
    this.#share = Math.max(0, Math.min(1, share));
    const label = this.#label(this.#hzAt(this.#share));
    this.#cursor.replaceChildren(make("span", label));
    this.#cursor.style.left = `${100 * this.#share}%`;
    this.#cursor.classList.toggle("right", this.#share > 0.8);
    this.#cursor.hidden = false;
    Object.assign(this.#frame, { ariaValueNow: (100 * this.#share).toFixed(1), ariaValueText: label });
  }

  /** The cursor's frequency, or in IQ the middle of the power near it. */
  #chosen({ rows: { width, pixels }, layout }: { rows: Rows; layout: Layout }): number {
    let [moment, total] = [0, 0];
    pixels.forEach((level, index) => {
      const share = ((index % width) + 0.5) / width;
      const power = Math.abs(share - this.#share) < SNAP ? 10 ** ((level * LEVEL_RANGE_DB) / 2550) : 0;
      moment += power * share;
      total += power;
    });
    return Math.round(this.#hzAt(layout.iq && total ? moment / total : this.#share));
  }
}
