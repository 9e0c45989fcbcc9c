/** Starts the page, or says why this browser cannot run it. */

import { byId, reason } from "./page/dom.js";

try {
  // Loading them compiles the WebAssembly module, which is what may fail.
  const [{ Receiver }, { Sender }] = await Promise.all([
    import("./page/receiver.js"),
    import("./page/sender.js"),
  ]);
  new Receiver();
  new Sender();
  document.querySelector("main")?.removeAttribute("inert");
} catch (error) {
  const notice = byId("unsupported", HTMLElement);
  notice.textContent = `The decoder could not be loaded. It needs a browser with WebAssembly SIMD: ${reason(error)}`;
  notice.hidden = false;
}
