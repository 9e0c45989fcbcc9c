import { native } from "./module.js";

/** The program's options by name. `--iq-centre` may be written `iqCentre`, `iq_centre` or `"iq-centre"`. */
// With any other type of value, an object whose type is an interface would not fit.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Options = Record<string, any>;

/** One option of a mode. */
export interface Setting {
  name: string;
  help: string;
  form: "flag" | "number" | "text" | { choice: string[] };
  /** A word for its value, such as `HZ`. */
  placeholder: string | null;
  default: string | null;
  is_required: boolean;
}

/** A mode and its options. */
export interface Mode {
  name: string;
  about: string;
  settings: Setting[];
  /** For sending, how a message is written. */
  messages?: string;
}

/** The modes that can be decoded, or with `sending` encoded. */
export function modes({ sending = false } = {}): Mode[] {
  return JSON.parse(native.catalogue(sending)) as Mode[];
}

/** @internal */
export function asJson(options: Options, mode?: string): string {
  if (typeof options !== "object" || Array.isArray(options)) {
    throw new TypeError("the options must be an object");
  }
  const dashed = (name: string) => name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  return JSON.stringify({ ...options, mode: mode ?? (options.mode as unknown) }, (name, value: unknown) => {
    // JSON would make it null, which stands for the default.
    if (typeof value === "number" && !Number.isFinite(value)) {
      throw new RangeError(`${name} is not a finite number`);
    }
    return value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [dashed(key), inner]))
      : value;
  });
}

/** WebAssembly would wrap any other number round without a word. */
export function whole(value: number, name: string, least = 0): number {
  if (typeof value !== "number") throw new TypeError(`${name} must be a number`);
  if (!(value >= least && value < 2 ** 31)) throw new RangeError(`${name} cannot be ${value}`);
  return Math.round(value);
}

export const asRate = (rate: number): number => whole(rate, "the sample rate", 1);
