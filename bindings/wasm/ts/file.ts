import { Decoding, type State } from "./decoder.js";
import { type DecodedEvent, eventsOf } from "./event.js";
import { native } from "./module.js";
import { asJson, type Options } from "./options.js";
import { open, type Opened, type Source } from "./source.js";

interface FileState extends State {
  progress: number;
  assumed: string;
  warning: string | null;
}

/** Runs work on a file, which a failure names. */
function reading<Result>(file: Opened, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof Error && file.name) error.message = `${file.name}: ${error.message}`;
    throw error;
  }
}

/** The events of a file, which is read as they are asked for. */
export class FileEvents extends Decoding implements Iterable<DecodedEvent> {
  readonly #file: Opened;

  /** @internal */
  constructor(file: Opened, options: string) {
    super(reading(file, () => new native.File(file, file.name, options)));
    this.#file = file;
  }

  /** @internal */
  protected override get native(): native.File {
    return super.native as native.File;
  }

  /** @internal */
  protected override get state(): FileState {
    return super.state as FileState;
  }

  /** Decodes one block, so that you can show progress or stop. Gives `undefined` at the end. */
  step(): DecodedEvent[] | undefined {
    const list = reading(this.#file, () => this.native.step());
    return list === undefined ? undefined : eventsOf(list, this.native);
  }

  *[Symbol.iterator](): Generator<DecodedEvent, void> {
    for (let events = this.step(); events; events = this.step()) yield* events;
    const { warning } = this;
    if (warning) console.warn(`${this.#file.name || "markspace"}: ${warning}`);
  }

  /** The samples of the latest block. */
  get samples(): Float32Array {
    return this.native.values();
  }

  /** The share of the file that has been read, from 0 to 1. */
  get progress(): number {
    return this.state.progress;
  }

  /** What was taken from an SDR recording's name or header, as the program's options. */
  get assumed(): string {
    return this.state.assumed;
  }

  /** At the end, what was wrong with a file of which a part was cut off, damaged or left out. A loop also logs it. */
  get warning(): string | undefined {
    return this.state.warning ?? undefined;
  }
}

/**
 * Decodes any audio file or SDR recording, and by default finds the mode.
 *
 * The options are those of `Decoder`, and for headerless samples `format` and `rate`. With bytes, give
 * the file's `name` too, because SDR programs put the rate and the frequency in it.
 */
export function decodeFile(
  source: Source,
  mode?: string,
  options: Options & { name?: string } = {},
): FileEvents {
  const json = asJson({ ...options, name: undefined }, mode);
  const file = open(source);
  file.name = options.name ?? file.name;
  return new FileEvents(file, json);
}
