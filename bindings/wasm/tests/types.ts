// What a strict TypeScript user writes. It is only compiled, with neither node's types nor skipLibCheck.

import { decode, encode, simulate } from "markspace";

interface Tuning {
  baud: number;
}

export function use(buffer: AudioBuffer, tuning: Tuning, lines: readonly string[]): number[] {
  const noisy = simulate(encode("rtty", lines, 8000, tuning), 8000, { snr: 6 });
  buffer.copyToChannel(noisy, 0);
  const settings = decode(noisy, 8000)[0]?.settings;
  // @ts-expect-error A rate is a number.
  decode(noisy, "8000");
  return decode(noisy, 8000, settings?.mode, settings).map((event) => event.snr_db ?? event.time);
}
