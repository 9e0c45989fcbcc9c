import { fs } from "./module.js";
import { kindOf } from "./samples.js";

/**
 * A path in node, a file's bytes, or in a worker a `File` or `Blob`. Paths and blobs are read a piece at
 * a time, so they may be of any size.
 */
export type Source = string | Uint8Array | ArrayBuffer | Blob;

/** What the module reads from. */
export interface Opened {
  name: string;
  size: number;
  read(start: number, end: number): Uint8Array;
}

/** Only workers have it. */
declare const FileReaderSync: (new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer }) | undefined;

/** Bytes. Each read of a blob is a round trip to another process. */
const PIECE = 1 << 20;

/** `fetch` gives the piece that starts at a place. Nothing stays open between two calls of it. */
function inPieces(name: string, size: number, fetch: (start: number) => Uint8Array): Opened {
  let first = 0;
  let piece: Uint8Array = new Uint8Array();
  return {
    name,
    size,
    read(start, end) {
      if (start < first || start >= first + piece.length) [first, piece] = [start, fetch(start)];
      return piece.subarray(start - first, end - first);
    },
  };
}

function openPath(path: string): Opened {
  const files = fs;
  if (!files) throw new TypeError("only node can open a path; give the file's bytes");
  const [status, whole] = [files.statSync(path), files.realpathSync(path)];
  if (!status.isFile()) throw new Error(`${path}: it is not a regular file`);
  files.accessSync(path, files.constants.R_OK);
  return inPieces(path, status.size, (start) => {
    const [descriptor, bytes] = [files.openSync(whole, "r"), new Uint8Array(PIECE)];
    try {
      return bytes.subarray(0, files.readSync(descriptor, bytes, 0, PIECE, start));
    } finally {
      files.closeSync(descriptor);
    }
  });
}

function openBlob(blob: Blob & { name?: string }): Opened {
  if (typeof FileReaderSync === "undefined") {
    throw new TypeError("only a worker can read a File; give `await file.arrayBuffer()`, and its `name`");
  }
  const reader = new FileReaderSync();
  return inPieces(
    blob.name ?? "",
    blob.size,
    (start) => new Uint8Array(reader.readAsArrayBuffer(blob.slice(start, start + PIECE))),
  );
}

export function open(source: Source): Opened {
  if (typeof source === "string") return openPath(source);
  if (source instanceof Blob) return openBlob(source);
  if (!["Uint8Array", "ArrayBuffer"].includes(kindOf(source))) {
    throw new TypeError(`a file must be a path, bytes or a Blob, not ${kindOf(source)}`);
  }
  const bytes = ArrayBuffer.isView(source) ? source : new Uint8Array(source);
  return { name: "", size: bytes.length, read: (start, end) => bytes.subarray(start, end) };
}
