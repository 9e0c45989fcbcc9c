/** Small helpers for the document. Text is only ever put into it as text. */

export function byId<Kind extends Element>(id: string, kind: new () => Kind): Kind {
  return within(document, `#${id}`, kind);
}

export function within<Kind extends Element>(
  parent: ParentNode,
  selector: string,
  kind: new () => Kind,
): Kind {
  const element = parent.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`the page lacks ${selector}`);
  return element;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

export const reason = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Shows this text in a notice, or hides the notice. */
export function say(notice: HTMLElement, text = ""): void {
  notice.textContent = text;
  notice.hidden = !text;
}

export function save(blob: Blob, name: string): void {
  const link = Object.assign(make("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  // Some browsers start to read it only after the click has returned.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Seconds as `1:02:03` or `2:03`. */
export function clock(seconds: number): string {
  const two = (value: number) => String(Math.floor(value) % 60).padStart(2, "0");
  const hours = Math.floor(seconds / 3600);
  return `${hours ? `${hours}:${two(seconds / 60)}` : Math.floor(seconds / 60)}:${two(seconds)}`;
}
