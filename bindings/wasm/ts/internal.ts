/** What markspace's own page needs besides the package. It may change in any release. */

import { native } from "./module.js";
import { asJson, type Options } from "./options.js";

export const { Spectrum, arq_contact: arqContact } = native;

/** The audio frequencies between which a mode's signal lies. It throws if an option is wrong. */
export function audioBand(options: Options): [number, number] | undefined {
  const [low, high] = native.audio_band(asJson(options));
  return low === undefined || high === undefined ? undefined : [low, high];
}

/** The options that move a mode's signal to this audio frequency. A mode for FM has none. */
export function tuning(options: Options, hz: number): Options | undefined {
  const settings = native.tuning(asJson(options), hz);
  return settings === undefined ? undefined : (JSON.parse(settings) as Options);
}
