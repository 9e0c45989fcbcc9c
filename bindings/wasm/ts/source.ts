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
  close?(): void;
}

/** Only workers have it. */
declare const FileReaderSync: (new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer }) | undefined;

/** Bytes. Each read of a blob is a round trip to another process. */
const PIECE = 1 << 20;

function openPath(path: string): Opened {
  const files = fs;
  if (!files) throw new TypeError("only node can open a path; give the file's bytes");
  const status = files.statSync(path);
  if (!status.isFile()) throw new Error(`${path}: it is not a regular file`);
  const descriptor = files.openSync(path, "r");
  return {
    name: path,
    size: status.size,
    read(start, end) {
      const bytes = new Uint8Array(end - start);
      return bytes.subarray(0, files.readSync(descriptor, bytes, 0, bytes.length, start));
    },
    close: () => files.closeSync(descriptor),
  };
}

function openBlob(blob: Blob & { name?: string }): Opened {
  if (typeof FileReaderSync === "undefined") {
    throw new TypeError("only a worker can read a File; give `await file.arrayBuffer()`, and its `name`");
  }
  const reader = new FileReaderSync();
  let [first, piece] = [0, new Uint8Array()];
  return {
    name: blob.name ?? "",
    size: blob.size,
    read(start, end) {
      if (start < first || start >= first + piece.length) {
        [first, piece] = [start, new Uint8Array(reader.readAsArrayBuffer(blob.slice(start, start + PIECE)))];
      }
      return piece.subarray(start - first, end - first);
    },
  };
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
