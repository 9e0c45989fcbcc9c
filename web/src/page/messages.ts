/** The list of messages. It keeps a bounded number, so that it does not grow while it listens. */

import type { Heard } from "../protocol.js";
import { byId, clock, make, save } from "./dom.js";

const MOST_SHOWN = 500;
const MOST_KEPT = 20_000;
/** Running text with no line end is broken after so many characters. */
const LONGEST_LINE = 400;

interface Line extends Heard {
  element?: HTMLElement;
}

const origin = ({ mode, place }: Heard): string => `${mode} ${place}`.trim();

export class Messages {
  readonly #list = byId("messages", HTMLElement);
  readonly #save = byId("save-messages", HTMLButtonElement);
  /** Running text that has not ended its line, by origin. */
  readonly #open = new Map<string, Line>();
  #lines: Line[] = [];
  #total = 0;

  constructor() {
    const printed = (line: Line) => `${clock(line.time)} ${origin(line)}: ${line.text.trimEnd()}\n`;
    this.#save.onclick = () =>
      save(new Blob(this.#lines.map(printed), { type: "text/plain" }), "messages.txt");
  }

  get isEmpty(): boolean {
    return !this.#total;
  }

  clear(): void {
    this.#open.clear();
    [this.#lines, this.#total] = [[], 0];
    this.#list.replaceChildren();
    this.#count();
  }

  add(heard: Heard[]): void {
    if (!heard.length) return;
    const list = this.#list;
    const isAtEnd = list.scrollHeight - list.scrollTop - list.clientHeight < 40;
    heard.forEach((one) => this.#keep(one));
    for (const line of this.#lines.slice(0, -MOST_SHOWN)) {
      line.element?.remove();
      line.element = undefined;
    }
    this.#lines = this.#lines.slice(-MOST_KEPT);
    this.#lines.slice(-MOST_SHOWN).forEach((line) => this.#show(line));
    if (isAtEnd) list.scrollTop = list.scrollHeight;
    this.#count();
  }

  #keep(heard: Heard): void {
    const open = this.#open.get(origin(heard));
    const line =
      heard.kind === "text" && open ? Object.assign(open, { text: open.text + heard.text }) : { ...heard };
    if (line !== open && line.text !== "\n") {
      this.#lines.push(line);
      this.#total++;
    }
    if (line.text.endsWith("\n") || line.text.length >= LONGEST_LINE) this.#open.delete(origin(line));
    else this.#open.set(origin(line), line);
  }

  #show(line: Line): void {
    if (!line.element) {
      line.element = make("div", make("time", clock(line.time)), make("b", origin(line)), make("samp"));
      line.element.classList.toggle("found", line.kind === "found");
      this.#list.append(line.element);
    }
    const [body, text] = [line.element.lastChild, line.text.replace(/\n$/, "")];
    // Writing the same text again would undo the user's selection.
    if (body && body.textContent !== text) body.textContent = text;
  }

  #count(): void {
    const kept = this.#total > MOST_KEPT ? `the last ${MOST_KEPT}` : "all";
    const count =
      this.#total > MOST_SHOWN ? `The last ${MOST_SHOWN} of ${this.#total}. Save gives ${kept}.` : "";
    byId("count", HTMLElement).textContent = count;
    this.#save.disabled = this.isEmpty;
  }
}
