// Prints what `markspace decode MODE FILE --json` does: node decode.js MODE FILE [OPTIONS-AS-JSON]

import { decodeFile } from "markspace";

const [mode, path, options = "{}"] = process.argv.slice(2);
if (!path) {
  console.error("usage: node decode.js MODE FILE [OPTIONS-AS-JSON]");
  process.exit(2);
}
for (const event of decodeFile(path, mode, JSON.parse(options))) console.log(JSON.stringify(event));
