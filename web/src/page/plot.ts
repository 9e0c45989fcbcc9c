/** Stations by distance and bearing. It needs no map. */

import { byId } from "./dom.js";
import type { Way } from "./geography.js";

const RADIUS = 100;
/** More names would hide each other, so the other stations are only dots. */
const MOST_NAMED = 30;

function draw(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): Element {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

function polar(radius: number, degrees: number): { x: number; y: number } {
  const angle = (degrees * Math.PI) / 180;
  return { x: radius * Math.sin(angle), y: -radius * Math.cos(angle) };
}

/** The first stations are named. Distance goes by its square root, so that one far station leaves room for the near. */
export function plot(stations: (Way & { name: string })[]): void {
  const furthest = Math.max(1, ...stations.map(({ km }) => km));
  const decade = 10 ** Math.floor(Math.log10(furthest));
  const edge = decade * ([1, 2, 5].find((step) => step * decade >= furthest) ?? 10);
  const radius = (km: number): number => RADIUS * Math.sqrt(km / edge);
  const rings = [edge / 10, edge / 2, edge].flatMap((km) => [
    draw("circle", { r: radius(km), class: "grid" }),
    draw("text", { x: 14, y: 8 - radius(km) }, `${km} km`),
  ]);
  const compass = [..."NESW"].map((letter, quarter) =>
    draw("text", { ...polar(RADIUS + 10, 90 * quarter), dy: 2 }, letter),
  );
  const marks = stations.map(({ name, km, bearing }, place) => {
    const { x, y } = polar(radius(km), bearing);
    const label = place < MOST_NAMED ? [draw("text", { x, y: y - 4 }, name)] : [];
    return draw(
      "g",
      { class: "station" },
      draw("title", {}, name),
      draw("circle", { cx: x, cy: y, r: 2.2 }),
      ...label,
    );
  });
  const cross = draw("path", { d: `M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}`, class: "grid" });
  byId("plot", SVGElement).replaceChildren(cross, ...rings, ...compass, ...marks);
}
