/** Everything that shows what is being received. */

import type { Layout } from "markspace";

import type { Update } from "../protocol.js";
import { Charts } from "./charts.js";
import { byId, clock, make, say } from "./dom.js";
import { Messages } from "./messages.js";
import { Stations } from "./stations.js";
import { Waterfall } from "./waterfall.js";

export class Display {
  readonly #messages = new Messages();
  readonly #charts = new Charts();
  readonly #stations = new Stations();
  readonly #waterfall: Waterfall;
  readonly #progress = byId("progress", HTMLProgressElement);
  readonly #notes = byId("notes", HTMLElement);

  constructor(tune: (hz: number, layout: Layout) => void) {
    this.#waterfall = new Waterfall(tune);
  }

  clear({ keepsMessages }: { keepsMessages: boolean }): void {
    if (!keepsMessages) {
      this.#messages.clear();
      this.#charts.clear();
      this.#stations.clear();
    }
    this.#waterfall.clear();
    this.#notes.replaceChildren();
    this.#level(0);
    this.problem();
    byId("clock", HTMLElement).textContent = "";
  }

  status(text: string, { isBusy }: { isBusy: boolean }): void {
    byId("status", HTMLElement).textContent = text;
    byId("stop", HTMLButtonElement).disabled = !isBusy;
    this.#progress.hidden = true;
  }

  problem(text?: string): void {
    say(byId("problem", HTMLElement), text);
  }

  show({ layout, seconds, progress, peak, heard, charts, rows, marks, notes }: Update): void {
    this.#messages.add(heard);
    this.#stations.add(heard);
    charts.forEach((chart) => this.#charts.add(chart));
    this.#waterfall.show(rows, layout, marks);
    this.#level(peak);
    Object.assign(this.#progress, { hidden: progress === undefined, value: progress ?? 0 });
    byId("clock", HTMLElement).textContent =
      `${clock(seconds)} of ${layout.iq ? "IQ" : "audio"} at ${layout.rate / 1e3} kHz`;
    // A screen reader would read them again at each change.
    if (this.#notes.textContent !== notes.join(""))
      this.#notes.replaceChildren(...notes.map((note) => make("li", note)));
  }

  #level(peak: number): void {
    const [meter, db] = [byId("level", HTMLMeterElement), 20 * Math.log10(peak)];
    meter.value = Math.max(meter.min, Math.min(meter.max, db));
    byId("decibels", HTMLElement).textContent = peak ? `${Math.round(db)} dB` : "";
  }
}
