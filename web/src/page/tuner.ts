/** The choice of mode and options for receiving. */

import { type Layout, modes, type Options } from "markspace";
import { tuning } from "markspace/internal";

import { byId } from "./dom.js";
import { Fields, INPUT_SETTINGS } from "./fields.js";

export class Tuner {
  readonly #modes = modes();
  readonly #mode = byId("mode", HTMLSelectElement);
  readonly #ofMode: Fields;
  readonly #ofInput: Fields;
  /** What the user chose, as opposed to what an example or a click has set for one signal. */
  #own: Options = { mode: "auto" };
  /** What `auto` found last. */
  found?: Options;

  constructor(retune: () => void) {
    const onChange = () => {
      this.#own = this.options;
      retune();
    };
    this.#ofMode = new Fields(byId("mode-options", HTMLFormElement), onChange);
    this.#ofInput = new Fields(byId("input-options", HTMLFormElement), onChange);
    this.#mode.append(...this.#modes.map(({ name }) => new Option(name)));
    this.#mode.onchange = () => {
      this.#choose({ mode: this.#mode.value });
      onChange();
    };
    this.reset();
  }

  get options(): Options {
    return { mode: this.#mode.value, ...this.#ofMode.values, ...this.#ofInput.values };
  }

  /** For another signal. */
  reset(options = this.#own): void {
    this.#choose(options);
    this.#ofInput.show(INPUT_SETTINGS);
    this.#ofInput.set(options);
  }

  /** Sets the options for a signal at this place in the waterfall. It throws if the mode has none. */
  tune(hz: number, { iq }: Layout): void {
    if (iq) return this.#ofInput.set({ tune: hz, sideband: null });
    // `auto` has no frequency of its own. What lies in a place of its own is most often RTTY.
    const candidates = this.#mode.value === "auto" ? [this.found ?? {}, { mode: "rtty" }] : [this.options];
    for (const options of candidates) {
      const settings = tuning(options, hz);
      if (settings) return this.#choose({ ...options, ...settings });
    }
    throw new Error(
      `${this.#mode.value} is received by FM, so its place in the audio is fixed. Tune the radio.`,
    );
  }

  #choose(options: Options): void {
    const mode = this.#modes.find(({ name }) => name === options.mode);
    this.#mode.value = mode?.name ?? "";
    byId("about", HTMLElement).textContent = mode?.about ?? "";
    this.#ofMode.show(mode?.settings ?? []);
    this.#ofMode.set(options);
  }
}
