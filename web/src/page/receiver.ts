/** Starts and stops the decoding of files, examples and the microphone. */

import { type Layout, modes } from "markspace";

import type { Reply } from "../protocol.js";
import { Display } from "./display.js";
import { byId, make, reason } from "./dom.js";
import { Job } from "./job.js";
import { type Microphone, openMicrophone, soundInputs } from "./microphone.js";
import { Tuner } from "./tuner.js";

export class Receiver {
  readonly #display = new Display((hz, layout) => this.#tune(hz, layout));
  readonly #tuner = new Tuner(() => this.#retune());
  readonly #device = byId("device", HTMLSelectElement);
  #job?: Job;
  #file?: File;
  #microphone?: Microphone;
  /** Whether the worker has taken the microphone's samples, so that an error is only that of new options. */
  #isListening = false;

  constructor() {
    const picker = byId("file", HTMLInputElement);
    byId("open", HTMLElement).onclick = () => picker.click();
    picker.onchange = () => {
      this.#open([...(picker.files ?? [])]);
      // Choosing the same file again is then a change too.
      picker.value = "";
    };
    byId("listen", HTMLElement).onclick = this.#device.onchange = () => void this.#listen();
    byId("stop", HTMLElement).onclick = () => this.#stop();
    // An example is made by our own transmitters, so a mode that only listens has none.
    const made = ["amtor-listen", ...modes({ sending: true }).map(({ name }) => name)];
    for (const { name, about } of modes().filter(({ name }) => made.includes(name))) {
      const button = Object.assign(make("button", name), {
        title: about,
        onclick: () => this.#example(name),
      });
      byId("examples", HTMLElement).append(button);
    }
    const drag = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", event.type === "dragover");
      if (event.type === "drop") this.#open([...event.dataTransfer.files]);
    };
    document.ondragover = document.ondragleave = document.ondrop = drag;
  }

  #begin(status: string, { keepsMessages = false } = {}): Job {
    this.#end(status);
    this.#display.clear({ keepsMessages });
    this.#display.status(status, { isBusy: true });
    this.#file = this.#tuner.found = undefined;
    return (this.#job = new Job((reply) => this.#take(reply)));
  }

  #end(status: string): void {
    this.#job?.end();
    this.#microphone?.close();
    this.#job = this.#microphone = undefined;
    this.#isListening = false;
    this.#display.status(status, { isBusy: false });
  }

  #open([file, ...others]: File[]): void {
    if (!file) return;
    this.#tuner.reset();
    this.#decode(file);
    if (others.length) this.#display.problem(`Only ${file.name} is decoded. Give one file at a time.`);
  }

  #decode(file: File): void {
    this.#begin(`Decoding ${file.name}`).ask({ type: "file", file, options: this.#tuner.take() });
    this.#file = file;
  }

  #example(mode: string): void {
    this.#tuner.reset({ mode });
    this.#begin(`Making an example of ${mode}`).ask({ type: "example", mode });
  }

  async #listen(): Promise<void> {
    this.#tuner.reset();
    const job = this.#begin("Opening the microphone", { keepsMessages: !this.#file });
    try {
      const microphone = await openMicrophone(this.#device.value, () => {
        this.#stop();
        this.#display.problem("The sound input has gone away. Plug it in, and press Listen.");
      });
      // The user may have gone on to something else while the browser asked.
      if (job !== this.#job) return microphone.close();
      const { name, id, rate, channels, port } = (this.#microphone = microphone);
      job.ask({ type: "listen", port, rate, channels, options: this.#tuner.take() });
      this.#display.status(`Listening to ${name || "the microphone"}`, { isBusy: true });
      const inputs = await soundInputs();
      this.#device.replaceChildren(...inputs.map(({ label, deviceId }) => new Option(label, deviceId)));
      Object.assign(this.#device, { value: id, hidden: inputs.length < 2 });
    } catch (error) {
      this.#device.value = "";
      if (job === this.#job) this.#take({ type: "error", reason: reason(error) });
    }
  }

  #stop(): void {
    if (!this.#microphone) return this.#end("Stopped");
    this.#microphone.close();
    this.#microphone = undefined;
    this.#isListening = false;
    this.#job?.ask({ type: "finish" });
  }

  #tune(hz: number, layout: Layout): void {
    try {
      this.#tuner.tune(hz, layout);
      this.#retune();
    } catch (error) {
      this.#display.problem(reason(error));
    }
  }

  #retune(): void {
    this.#display.problem();
    if (this.#file) this.#decode(this.#file);
    else if (this.#microphone) this.#job?.ask({ type: "retune", options: this.#tuner.take() });
  }

  #take(reply: Reply): void {
    switch (reply.type) {
      case "update":
        this.#isListening = Boolean(this.#microphone);
        this.#tuner.found =
          reply.update.heard.findLast(({ settings }) => settings)?.settings ?? this.#tuner.found;
        return this.#display.show(reply.update);
      case "wav":
        return this.#decode(reply.wav);
      case "done":
        return this.#end(this.#file ? `Finished ${this.#file.name}` : "Stopped");
      case "error":
        if (!this.#isListening) this.#end("Stopped");
        return this.#display.problem(reply.reason);
    }
  }
}
