/**
 * Decodes and encodes amateur radio digital modes.
 *
 * ```js
 * const audio = encode("pocsag", "1234567:Hello", 22050);
 * for (const page of decode(audio, 22050, "pocsag")) console.log(page.text);
 * ```
 *
 * Modes, options and event fields have the names that the `markspace` program gives them. An option
 * such as `--no-afc` is written `noAfc: true`. {@link modes} lists them all.
 *
 * @module
 */

export { decode, Decoder, type Layout } from "./decoder.js";
export { encode, Encoder, type Message, simulate } from "./encoder.js";
export { type Aprs, DecodedEvent, type Picture } from "./event.js";
export { decodeFile, FileEvents } from "./file.js";
export { type Mode, modes, type Options, type Setting } from "./options.js";
export { type Samples } from "./samples.js";
export { type Source } from "./source.js";
export { toWav } from "./wav.js";
