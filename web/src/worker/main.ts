/** Does one job, away from the page's thread. */

import { decodeFile, Encoder, type Message, type Options, toWav } from "markspace";

import type { Reply, Request } from "../protocol.js";
import { example } from "./examples.js";
import { Listener } from "./listener.js";
import { Monitor } from "./monitor.js";

/** In minutes. The sound is made in memory. */
const LONGEST_SOUND = 20;

const reply = (message: Reply): void => postMessage(message);

function guarded(work: () => void): void {
  try {
    work();
  } catch (error) {
    reply({ type: "error", reason: error instanceof Error ? error.message : String(error) });
  }
}

function decode(file: File, options: Options): void {
  const events = decodeFile(file, undefined, options);
  const monitor = new Monitor(events, options, reply);
  if (events.assumed) monitor.note("assumed", `The file is read with ${events.assumed}`);
  try {
    for (let step; (step = events.step());) monitor.take(events.samples, step);
  } finally {
    if (events.warning && !events.hints.includes(events.warning)) monitor.note("warning", events.warning);
    monitor.finish();
  }
  reply({ type: "done" });
}

function encode(mode: string, message: Message, options: Options): File {
  // Fax is narrow, and takes many minutes.
  const rate = mode === "wefax" ? 12000 : 48000;
  const [encoder, most] = [new Encoder(mode, rate, options), LONGEST_SOUND * 60 * rate];
  encoder.send(message);
  const audio = encoder.fill(most);
  if (audio.length === most) throw new Error(`it would take more than ${LONGEST_SOUND} minutes to send`);
  return new File([toWav(audio, rate)], `${mode}.wav`, { type: "audio/wav" });
}

let listener: Listener | undefined;

function serve(request: Request): void {
  switch (request.type) {
    case "file":
      return decode(request.file, request.options);
    case "listen":
      listener = new Listener(request, reply, guarded);
      return;
    case "retune":
      return listener?.retune(request.options);
    case "finish":
      listener?.finish();
      return reply({ type: "done" });
    case "example":
      return reply({ type: "wav", wav: example(request.mode) });
    case "encode":
      return reply({ type: "wav", wav: encode(request.mode, request.message, request.options) });
  }
}

onmessage = ({ data }: MessageEvent<Request>) => guarded(() => serve(data));
// A request that came while the module was loading would have been lost.
reply({ type: "ready" });
