/** Turns a typed message, or a picture, into sound or a WAV file. */

import { type Message, modes, type Picture } from "markspace";

import { CHART_WIDTH, greyOf } from "../picture.js";
import { byId, reason, save, say } from "./dom.js";
import { Fields, LEVEL_SETTING } from "./fields.js";
import { Job } from "./job.js";

/** Lines. At the usual speed they take longer than a sound may. */
const TALLEST_CHART = 4800;

/** The first word of a mode's help tells which of these fits. */
const SAMPLES: Partial<Record<string, string>> = { Frames: "N0CALL>APRS:>Hello", Pages: "1234567:Hello" };

async function chartOf(file: File | undefined): Promise<Picture> {
  if (!file) throw new Error("Choose a picture to send.");
  const image = await createImageBitmap(file).catch(() => {
    throw new Error(`${file.name} is not a picture that this browser can read.`);
  });
  const height = Math.ceil((CHART_WIDTH * image.height) / image.width);
  if (height > TALLEST_CHART)
    throw new Error(`It would have ${height} lines, and may have ${TALLEST_CHART}.`);
  const pen = new OffscreenCanvas(CHART_WIDTH, height).getContext("2d");
  if (!pen) throw new Error("This browser cannot draw the picture.");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, CHART_WIDTH, height);
  pen.drawImage(image, 0, 0, CHART_WIDTH, height);
  return greyOf(pen);
}

export class Sender {
  readonly #modes = modes({ sending: true });
  readonly #mode = byId("send-mode", HTMLSelectElement);
  readonly #text = byId("text", HTMLTextAreaElement);
  readonly #needed = new Fields(byId("send-needs", HTMLFormElement));
  readonly #optional = new Fields(byId("send-options", HTMLFormElement));
  readonly #problem = byId("send-problem", HTMLElement);
  readonly #player = byId("player", HTMLAudioElement);
  #job?: Job;

  constructor() {
    this.#mode.append(...this.#modes.map(({ name }) => new Option(name)));
    this.#mode.onchange = () => this.#showMode();
    byId("play", HTMLElement).onclick = () => void this.#make((wav) => this.#play(wav));
    byId("save-wav", HTMLElement).onclick = () => void this.#make((wav) => save(wav, wav.name));
    this.#showMode();
  }

  get #isFax(): boolean {
    return this.#mode.value === "wefax";
  }

  #showMode(): void {
    const { settings = [], messages = "" } = this.#modes[this.#mode.selectedIndex] ?? {};
    this.#needed.show(settings.filter((setting) => setting.is_required));
    this.#optional.show([...settings.filter((setting) => !setting.is_required), LEVEL_SETTING]);
    byId("send-help", HTMLElement).textContent = messages;
    // What the user has typed stays, because it hides the default.
    this.#text.defaultValue = SAMPLES[/\w*/.exec(messages)?.[0] ?? ""] ?? "CQ CQ DE N0CALL";
    byId("text-label", HTMLElement).hidden = this.#isFax;
    byId("picture-label", HTMLElement).hidden = !this.#isFax;
    say(this.#problem);
  }

  async #make(use: (wav: File) => void): Promise<void> {
    say(this.#problem);
    try {
      const [mode, options] = [this.#mode.value, { ...this.#needed.values, ...this.#optional.values }];
      const message: Message = this.#isFax
        ? await chartOf(byId("picture", HTMLInputElement).files?.[0])
        : this.#text.value;
      this.#job?.end();
      this.#job = new Job((reply) => {
        this.#job?.end();
        if (reply.type === "wav") use(reply.wav);
        else if (reply.type === "error") say(this.#problem, reply.reason);
      });
      this.#job.ask({ type: "encode", mode, message, options });
    } catch (error) {
      say(this.#problem, reason(error));
    }
  }

  #play(wav: File): void {
    URL.revokeObjectURL(this.#player.src);
    Object.assign(this.#player, { src: URL.createObjectURL(wav), hidden: false });
    this.#player
      .play()
      .catch((error: unknown) => say(this.#problem, `It could not be played: ${reason(error)}`));
  }
}
