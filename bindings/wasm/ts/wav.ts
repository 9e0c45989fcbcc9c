import { asRate } from "./options.js";
import { asFloats, type Samples } from "./samples.js";

const HEADER = 44;

/** One channel of audio as the bytes of a 16-bit WAV file. */
export function toWav(samples: Samples, rate: number): Uint8Array<ArrayBuffer> {
  const [values, hz] = [asFloats(samples), asRate(rate)];
  const size = 2 * values.length;
  if (HEADER + size >= 2 ** 32) throw new RangeError("a WAV file holds at most 4 GiB");
  const bytes = new Uint8Array(HEADER + size);
  const view = new DataView(bytes.buffer);
  const tag = (text: string) => new DataView(new TextEncoder().encode(text).buffer).getUint32(0, true);
  const [pcmMono, twoBytesOf16Bits] = [0x0001_0001, 0x0010_0002];
  const format = [tag("fmt "), 16, pcmMono, hz, 2 * hz, twoBytesOf16Bits];
  const words = [tag("RIFF"), HEADER - 8 + size, tag("WAVE"), ...format, tag("data"), size];
  words.forEach((word, index) => view.setUint32(4 * index, word, true));
  values.forEach((value, index) => {
    view.setInt16(HEADER + 2 * index, Math.round(32767 * Math.max(-1, Math.min(1, value))), true);
  });
  return bytes;
}
