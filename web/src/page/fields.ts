/** Options as a form, made from the engine's own list of them. */

import type { Options, Setting } from "markspace";

import { make } from "./dom.js";

type Control = HTMLInputElement | HTMLSelectElement;

const about = (name: string, help: string, form: Setting["form"] = "text"): Setting => ({
  name,
  help,
  form,
  placeholder: null,
  default: null,
  is_required: false,
});

export const INPUT_SETTINGS = [
  about("iq", "The two channels are I and Q", "flag"),
  about("iq-centre", "The frequency at the centre, such as 439.5M"),
  about("tune", "In IQ, a frequency, or an offset such as -25k"),
  about("sideband", "In IQ, tune is the dial of an SSB radio", { choice: ["usb", "lsb"] }),
  about("ppm", "By how much the tuner is off"),
  about("channel", "Take only this audio channel, from 1"),
  about("format", "The form of headerless samples", {
    choice: ["s16", "f32", "cu8", "cs8", "cs16", "cf32"],
  }),
  about("rate", "Their rate, such as 2.4M"),
];

export const LEVEL_SETTING = about("level", "The peak, as a share of full scale; 0.5 by default");

function control({ name, form, placeholder, default: usual }: Setting): Control {
  if (form === "flag") return Object.assign(make("input"), { name, type: "checkbox" });
  if (typeof form === "string") {
    const looks = {
      type: "text",
      placeholder: usual ?? placeholder ?? "",
      autocomplete: "off",
      spellcheck: false,
    };
    return Object.assign(make("input"), { name, ...looks });
  }
  const choices = form.choice.filter((choice) => choice !== usual).map((choice) => new Option(choice));
  return Object.assign(make("select", new Option(usual ?? "", ""), ...choices), { name });
}

export class Fields {
  readonly #form: HTMLFormElement;
  #controls: Control[] = [];

  constructor(form: HTMLFormElement, onChange?: (name: string) => void) {
    this.#form = form;
    form.onsubmit = (event) => event.preventDefault();
    form.onchange = ({ target }) => onChange?.((target as Control).name);
  }

  show(settings: Setting[]): void {
    const pairs = settings.map((setting) => [setting, control(setting)] as const);
    this.#controls = pairs.map(([, input]) => input);
    this.#form.replaceChildren(
      ...pairs.map(([{ name, help }, input]) => make("label", make("b", name), input, make("small", help))),
    );
  }

  /** Those that are not at their default. */
  get values(): Options {
    const value = (input: Control) => (input.type === "checkbox" ? input.checked : input.value.trim());
    return Object.fromEntries(this.#controls.filter(value).map((input) => [input.name, value(input)]));
  }

  /** Changes those that are named. */
  set(values: Options): void {
    for (const input of this.#controls.filter(({ name }) => name in values)) {
      const value = values[input.name] as string | number | boolean | null;
      if (input.type === "checkbox") input.checked = value === true || value === "true";
      else input.value = String(value ?? "");
    }
  }
}
