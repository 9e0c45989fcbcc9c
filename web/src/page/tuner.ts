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
  /** The mode and the settings that the user chose, without what an example or a click has set. */
  #own: Options = { mode: "auto" };
  /** Whether the input's options belong to an earlier signal. */
  #areInputsSpent = true;
  /** What `auto` found last. */
  found?: Options;

  constructor(retune: () => void) {
    this.#ofMode = new Fields(byId("mode-options", HTMLFormElement), (name) => {
      if (this.#mode.value === this.#own.mode) this.#own[name] = this.#ofMode.values[name] as unknown;
      retune();
    });
    this.#ofInput = new Fields(byId("input-options", HTMLFormElement), () => {
      this.#areInputsSpent = false;
      retune();
    });
    this.#mode.append(...this.#modes.map(({ name }) => new Option(name)));
    this.#mode.onchange = () => {
      this.#choose((this.#own = { mode: this.#mode.value }));
      retune();
    };
    this.reset();
  }

  /** The options for a decoder of the present signal. */
  take(): Options {
    this.#areInputsSpent = true;
    return { mode: this.#mode.value, ...this.#ofMode.values, ...this.#ofInput.values };
  }

  /** For another signal. */
  reset(options = this.#own): void {
    this.#choose(options);
    if (this.#areInputsSpent || options !== this.#own) this.#ofInput.show(INPUT_SETTINGS);
  }

  /** Sets the options for a signal at this place in the waterfall. It throws if the mode has none. */
  tune(hz: number, { iq }: Layout): void {
    if (iq) return this.#ofInput.set({ tune: hz, sideband: null });
    // `auto` has no frequency of its own. What lies in a place of its own is most often RTTY.
    const candidates = this.#mode.value === "auto" ? [this.found ?? {}, { mode: "rtty" }] : [this.take()];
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
