/** Loads the WebAssembly module, so that importing the package is all that a user has to do. */

import init from "./native.js";

export * as native from "./native.js";

/** Bundlers would try to resolve an import of it. */
export const fs =
  "process" in globalThis ? (process as Partial<typeof process>).getBuiltinModule?.("node:fs") : undefined;

const url = new URL("./native_bg.wasm", import.meta.url);
await init({ module_or_path: fs && url.protocol === "file:" ? fs.readFileSync(url) : url });
