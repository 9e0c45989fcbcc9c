/** Fax charts, each drawn as its lines come and again once it is straightened. */

import { coloured } from "../picture.js";
import type { ChartRows } from "../protocol.js";
import { byId, make, save } from "./dom.js";

const MOST_CHARTS = 8;
const GREYS = new Uint8ClampedArray(4 * 256).map((_, index) => (index % 4 === 3 ? 255 : index >> 2));

export class Charts {
  readonly #list = byId("charts", HTMLElement);
  #drawing?: { canvas: HTMLCanvasElement; caption: HTMLElement };
  #total = 0;

  clear(): void {
    this.#list.replaceChildren();
    [this.#drawing, this.#total] = [undefined, 0];
  }

  add(rows: ChartRows): void {
    const { canvas, caption } = (this.#drawing ??= this.#begin());
    const [image, pen] = [coloured(rows, GREYS), canvas.getContext("2d", { willReadFrequently: true })];
    // A new size wipes a canvas.
    const before = rows.firstRow ? pen?.getImageData(0, 0, rows.width, rows.firstRow) : undefined;
    Object.assign(canvas, { width: rows.width, height: rows.firstRow + image.height });
    if (before) pen?.putImageData(before, 0, 0);
    pen?.putImageData(image, 0, rows.firstRow);
    const kept = this.#total > MOST_CHARTS ? `. Only the last ${MOST_CHARTS} charts are kept` : "";
    caption.textContent = `Chart ${this.#total}: ${canvas.height} lines${rows.isWhole ? "" : " so far"}${kept}`;
    if (rows.isWhole) this.#drawing = undefined;
  }

  #begin(): { canvas: HTMLCanvasElement; caption: HTMLElement } {
    const [canvas, caption, button] = [make("canvas"), make("span"), make("button", "Save PNG")];
    const name = `chart-${++this.#total}.png`;
    Object.assign(canvas, { role: "img", ariaLabel: "Fax chart" });
    button.onclick = () => canvas.toBlob((png) => png && save(png, name));
    this.#list.prepend(make("figure", canvas, make("figcaption", caption, button)));
    this.#list.children[MOST_CHARTS]?.remove();
    return { canvas, caption };
  }
}
