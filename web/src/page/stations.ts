/** The APRS stations and objects that have been heard. It keeps a bounded number. */

import type { Heard } from "../protocol.js";
import { byId, clock, make, within } from "./dom.js";
import { type Place, placeOf, way } from "./geography.js";
import { plot } from "./plot.js";

const MOST_KEPT = 500;

interface Station {
  name: string;
  packets: number;
  time: number;
  summary: string;
  place?: Place;
}

export class Stations {
  readonly #panel = byId("stations", HTMLElement);
  readonly #centre = byId("centre", HTMLInputElement);
  /** The one heard last is last. */
  readonly #stations = new Map<string, Station>();
  /** The first with a position, which is the centre until the user gives one. */
  #first?: Station;

  constructor() {
    this.#centre.oninput = () => this.#show();
  }

  clear(): void {
    this.#stations.clear();
    this.#first = undefined;
    this.#show();
  }

  add(heard: Heard[]): void {
    heard.forEach((one) => this.#keep(one));
    if (heard.some(({ aprs }) => aprs)) this.#show();
  }

  #keep({ aprs, time }: Heard): void {
    if (!aprs) return;
    const { summary, latitude = 0, longitude = 0 } = aprs;
    const name = aprs.name ?? aprs.inner_source ?? aprs.source;
    const before = this.#stations.get(name);
    this.#stations.delete(name);
    if (aprs.alive === false) return;
    // Trackers with no fix send 0, 0.
    const place: Place | undefined = latitude || longitude ? [latitude, longitude] : before?.place;
    const station = { name, packets: (before?.packets ?? 0) + 1, time, summary, place };
    this.#stations.set(name, station);
    if (place) this.#first ??= station;
    const [oldest = ""] = this.#stations.keys();
    if (this.#stations.size > MOST_KEPT) this.#stations.delete(oldest);
  }

  #show(): void {
    const typed = placeOf(this.#centre.value);
    const centre = typed ?? this.#first?.place;
    const isWrong = !typed && this.#centre.value.trim() !== "";
    const note = this.#first && !typed ? `Measured from where ${this.#first.name} was first heard.` : "";
    byId("centre-note", HTMLElement).textContent = isWrong
      ? `Give a locator, or degrees north and east. ${note}`
      : note;
    const rows = [...this.#stations.values()]
      .reverse()
      .map((station) => ({ ...station, way: centre && station.place && way(centre, station.place) }));
    const cells = rows.map(({ name, way, packets, time, summary }) => [
      name,
      way?.km.toFixed(1) ?? "",
      way?.km ? `${Math.round(way.bearing) % 360}°` : "",
      String(packets),
      clock(time),
      summary,
    ]);
    within(this.#panel, "tbody", HTMLElement).replaceChildren(
      ...cells.map((row) => make("tr", ...row.map((text) => make("td", text)))),
    );
    plot(rows.flatMap(({ name, way }) => (way ? [{ name, ...way }] : [])));
    this.#panel.hidden = !rows.length;
  }
}
