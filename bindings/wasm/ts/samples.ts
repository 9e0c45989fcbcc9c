/**
 * Floats and plain arrays have 1 for full scale. Integers use their whole range, and `Uint8Array` is
 * centred as an RTL-SDR's samples are. Several channels are interleaved, and IQ is I and Q in turn.
 */
export type Samples =
  Float32Array | Float64Array | Int32Array | Int16Array | Int8Array | Uint8Array | number[];

/** Values that cross into WebAssembly at once. Its memory never shrinks again. */
export const BLOCK = 1 << 16;

/** Each kind's middle and full scale, by name, because another frame or context has other classes. */
const SCALES: Partial<Record<string, [number, number]>> = {
  Array: [0, 1],
  Float32Array: [0, 1],
  Float64Array: [0, 1],
  Int32Array: [0, 2 ** 31],
  Int16Array: [0, 2 ** 15],
  Int8Array: [0, 2 ** 7],
  Uint8Array: [127.5, 127.5],
};

export const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

export function asFloats(samples: Samples): Float32Array {
  const kind = kindOf(samples);
  const scale = SCALES[kind];
  if (!scale || (Array.isArray(samples) && samples.some((value) => typeof value !== "number"))) {
    throw new TypeError("samples must be a typed array, or a flat array of numbers");
  }
  if (kind === "Float32Array") return samples as Float32Array;
  const [middle, full] = scale;
  return new Float32Array(samples).map((value) => (value - middle) / full);
}
