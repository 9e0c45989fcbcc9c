/** Between a canvas's colours and a chart's greys. */

import type { Picture } from "markspace";

/** At this width a chart's pixels are square. */
export const CHART_WIDTH = 1809;

export function greyOf(pen: OffscreenCanvasRenderingContext2D): Picture {
  const { data, width, height } = pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
  const luma = (at: number) =>
    0.299 * (data[at] ?? 0) + 0.587 * (data[at + 1] ?? 0) + 0.114 * (data[at + 2] ?? 0);
  return { width, pixels: new Uint8Array(width * height).map((_, index) => Math.round(luma(4 * index))) };
}

/** `palette` has red, green, blue and opacity for each of the 256 values. */
export function coloured({ width, pixels }: Picture, palette: Uint8ClampedArray): ImageData {
  const image = new ImageData(width, pixels.length / width);
  const [colours, words] = [new Uint32Array(palette.buffer), new Uint32Array(image.data.buffer)];
  pixels.forEach((value, index) => (words[index] = colours[value] ?? 0));
  return image;
}
