/** What the page, its workers and the audio thread say to each other. */

import type { Aprs, Layout, Message, Options, Picture } from "markspace";

/** A worker does one job. Options here include the `mode`. */
export type Request =
  | { type: "file"; file: File; options: Options }
  | { type: "listen"; port: MessagePort; rate: number; channels: number; options: Options }
  | { type: "retune"; options: Options }
  | { type: "finish" }
  | { type: "example"; mode: string }
  | { type: "encode"; mode: string; message: Message; options: Options };

export type Reply =
  | { type: "ready" }
  | { type: "update"; update: Update }
  | { type: "done" }
  | { type: "wav"; wav: File }
  | { type: "error"; reason: string };

/** An event, as far as the page shows it. */
export interface Heard {
  mode: string;
  kind: string;
  time: number;
  /** The channel or the frequency, if there are several. */
  place: string;
  text: string;
  settings?: Options;
  /** For an APRS frame, its sender and its meaning. */
  aprs?: Aprs & { source: string };
}

/** Levels from 0 to 255, in rows from the newest down. */
export interface Rows extends Picture {
  /** The frequencies at the edges. In IQ they are offsets from the centre. */
  span: [number, number];
}

/** More of a fax chart, or with `isWhole` all of it, straightened. */
export interface ChartRows extends Picture {
  firstRow: number;
  isWhole: boolean;
}

/** Where a signal is, or is listened for. */
export interface Mark {
  label: string;
  band: [number, number];
}

/** What has happened since the last update. */
export interface Update {
  layout: Layout;
  seconds: number;
  /** From 0 to 1, for a file. */
  progress?: number;
  peak: number;
  heard: Heard[];
  charts: ChartRows[];
  rows: Rows;
  marks: Mark[];
  /** Why nothing decodes, and what else the user should know. */
  notes: string[];
}

/** From the audio thread. The worker answers each one. */
export interface Captured {
  values: Float32Array;
  /** Samples that were dropped before these, because the worker was behind. */
  dropped: number;
}

/** The range of levels in a row, in dB below full scale. */
export const LEVEL_RANGE_DB = 140;
