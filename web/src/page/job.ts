/** A worker of its own for each job, so that stopping one is immediate and frees all that it held. */

import type { Reply, Request } from "../protocol.js";

export class Job {
  readonly #worker = new Worker(new URL("../worker/main.ts", import.meta.url), { type: "module" });
  readonly #ready: Promise<void>;

  constructor(take: (reply: Reply) => void) {
    this.#ready = new Promise((resolve) => {
      this.#worker.onmessage = ({ data }: MessageEvent<Reply>) =>
        data.type === "ready" ? resolve() : take(data);
    });
    this.#worker.onerror = (event) =>
      take({ type: "error", reason: event.message || "the decoder could not be loaded" });
  }

  ask(request: Request): void {
    void this.#ready.then(() =>
      this.#worker.postMessage(request, request.type === "listen" ? [request.port] : []),
    );
  }

  end(): void {
    this.#worker.onmessage = this.#worker.onerror = null;
    this.#worker.terminate();
  }
}
