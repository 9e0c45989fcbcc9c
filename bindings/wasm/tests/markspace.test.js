import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { decode, decodeFile, Decoder, encode, Encoder, modes, simulate, toWav } from "markspace";

const SAMPLE = fileURLToPath(new URL("../../../samples/aprs.wav", import.meta.url));
const SOURCES = ["N0CALL-9", "N0CALL", "N0CALL-13"];
const FRAME = "N0CALL>APRS:>Hello";
const sources = (events) => [...events].filter(({ kind }) => kind === "frame").map(({ source }) => source);
const printed = (events) => events.join("");

test("a file is read from its path or its bytes, and its mode is found", () => {
  const bytes = readFileSync(SAMPLE);
  for (const source of [SAMPLE, bytes, new Uint8Array(bytes).buffer]) {
    const events = [...decodeFile(source)];
    assert.deepEqual(sources(events), SOURCES);
    assert.equal(events[0].settings.mode, "afsk1200");
  }
});

test("an event's own properties are its JSON, and its string is its line", () => {
  const [page] = decode(encode("pocsag", "1234567:Hello", 22050), 22050, "pocsag");
  assert.deepEqual(Object.keys(JSON.parse(JSON.stringify(page))).slice(0, 3), ["mode", "kind", "time"]);
  assert.deepEqual([page.address, page.text], [1234567, "Hello"]);
  assert.match(`${page}`, /1234567.*Hello\n$/);
});

test("every kind of array is scaled", () => {
  const audio = encode("afsk1200", FRAME, 12000);
  const kinds = [
    [Float64Array, 0, 1],
    [Array, 0, 1],
    [Int32Array, 0, 2 ** 31],
    [Int16Array, 0, 2 ** 15],
    [Int8Array, 0, 128],
    [Uint8Array, 128, 128],
  ];
  for (const [Kind, middle, full] of kinds) {
    const samples = Kind.from(audio, (value) => middle + full * value);
    assert.equal(printed(decode(samples, 12000, "afsk1200")), `${FRAME}\n`, Kind.name);
    const peak = Math.max(...new Int16Array(toWav(samples, 12000).buffer, 44));
    assert.ok(Math.abs(peak / 32767 - 0.5) < 0.02, `${Kind.name} has the peak ${peak}`);
  }
});

test("a stream gives the same in any blocks, with the time of day", () => {
  const audio = simulate(encode("rtty", "RYRY CQ DE N0CALL", 8000, { baud: 50 }), 8000, { snr: 6, pad: 1 });
  const [decoder, events] = [new Decoder("rtty", 8000, { baud: 50, noAfc: true }), []];
  decoder.setTimeOfDay(new Date("2024-01-02T03:04:00Z"));
  for (let at = 0; at < audio.length; at += 127)
    events.push(...decoder.process(audio.subarray(at, at + 127)));
  events.push(...decoder.flush());
  assert.match(printed(events), /CQ DE N0CALL/);
  assert.equal(printed(events), printed(decode(audio, 8000, "rtty", { baud: 50, "no-afc": true })));
  assert.match(events[0].utc, /^2024-01-02T03:04:0/);
});

test("IQ is tuned, and a file's name says what it is", () => {
  const iq = simulate(encode("g3ruh", FRAME, 192000, { iq: true }), 192000, {
    iq: true,
    offset: 25000,
    snr: 30,
    pad: 0.1,
  });
  const [frame] = decode(iq, 192000, "g3ruh", { iq: true, iqCentre: "435M", tune: "435.025M" });
  assert.equal(frame.frequency_hz, 435025000);
  const name = "gqrx_20240102_030405_435000000_192000_fc.raw";
  const events = decodeFile(new Uint8Array(iq.buffer), "g3ruh", { name, tune: "435.025M" });
  assert.deepEqual(sources(events), ["N0CALL"]);
  assert.match(events.assumed, /--iq-centre/);
});

test("a chart can be watched, and comes with its pixels", () => {
  const pixels = new Uint8Array(1809 * 12).map((_, index) => (index % 1809 < 900 ? 0 : 255));
  const audio = encode("wefax", { width: 1809, pixels }, 8000);
  const decoder = new Decoder("wefax", 8000);
  decoder.process(audio.subarray(0, 40 * 8000));
  assert.ok(decoder.chartSoFar().pixels.length > 4 * 1809);
  const { picture } = [...decoder.process(audio.subarray(40 * 8000)), ...decoder.flush()].at(-1);
  assert.equal(picture.width, 1809);
  assert.ok(picture.pixels[5 * 1809 + 400] < 30 && picture.pixels[5 * 1809 + 1400] > 225);
});

test("an encoder gives the same in pieces", () => {
  const encoder = new Encoder("afsk300");
  encoder.send(`${FRAME}\r\n${FRAME}\r\n`);
  const pieces = [encoder.fill(70000), encoder.fill(0), encoder.fill()];
  assert.deepEqual(
    Float32Array.from(pieces.flatMap((piece) => [...piece])),
    encode("afsk300", [FRAME, FRAME]),
  );
});

test("a file that gives nothing says why, and one that is cut off warns", (context) => {
  const silent = decodeFile(toWav(new Float32Array(8000), 8000), "rtty");
  assert.deepEqual([...silent], []);
  assert.match(silent.hints[0], /silent/);
  const warn = context.mock.method(console, "warn", () => {});
  const cut = decodeFile(readFileSync(SAMPLE).subarray(0, -2000), "afsk1200");
  assert.ok(sources(cut).length >= 2);
  assert.ok(warn.mock.calls[0].arguments[0].includes(cut.warning));
});

test("bad input is an ordinary error that names the cause", () => {
  const freed = new Decoder("rtty", 8000);
  freed.free();
  const calls = [
    [() => new Decoder("morse", 8000), /morse/],
    [() => new Decoder(7, 8000), /mode/],
    [() => new Decoder("rtty", -8000), /sample rate/],
    [() => new Decoder("rtty", 2 ** 32 + 8000), /sample rate/],
    [() => new Decoder("rtty"), /sample rate/],
    [() => new Decoder("rtty", 8000, { buad: 50 }), /buad/],
    [() => new Decoder("rtty", 8000, { baud: NaN }), /baud/],
    [() => new Decoder("rtty", 8000, "baud"), /object/],
    [() => new Decoder("rtty", 8000).setTimeOfDay(new Date("never")), /time of day/],
    [() => decode("samples", 8000), /typed array/],
    [() => decode([[0, 1]], 8000), /flat array/],
    [() => decode(Buffer.alloc(8), 8000), /Int16Array/],
    [() => decode([0], 8000, "rtty", { format: "s16" }), /for files/],
    [() => decodeFile(new Uint8Array(99), "auto", { name: "a.sigmf-data" }), /half of a SigMF/],
    [() => decodeFile(new Uint8Array(99), "auto", { name: "a.cu8" }), /option rate/],
    [() => freed.process([0]), /freed/],
    [() => encode("pocsag", "Hello"), /address/i],
    [() => encode("pocsag", 7), /message/],
    [() => encode("wefax", { width: 0, pixels: new Uint8Array(9) }), /picture|width/],
    [() => simulate([0, 1], 8000, { fading: "bad" }), /fading/],
    [() => decodeFile(new Uint8Array(99), "auto", { name: "notes.txt" }), /^Error: notes.txt: /],
    [() => decodeFile(`${SAMPLE}.missing`), /ENOENT/],
    [() => decodeFile(new Blob([])), /arrayBuffer/],
  ];
  for (const [call, words] of calls) {
    assert.throws(
      call,
      (error) => words.test(error) && !(error instanceof WebAssembly.RuntimeError),
      String(call),
    );
  }
});

test("no file stays open", { skip: process.platform !== "linux" }, (context) => {
  const folder = mkdtempSync(join(tmpdir(), "markspace-"));
  context.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "bad.wav"), "not a recording");
  const before = readdirSync("/proc/self/fd").length;
  const [first] = decodeFile(SAMPLE, "afsk1200");
  assert.equal(first.source, SOURCES[0]);
  decodeFile(SAMPLE);
  assert.throws(() => decodeFile(join(folder, "bad.wav")));
  assert.equal(readdirSync("/proc/self/fd").length, before);
});

test("a SigMF archive is read", (context) => {
  const folder = mkdtempSync(join(tmpdir(), "markspace-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const global = { "core:datatype": "cf32_le", "core:sample_rate": 48000 };
  writeFileSync(join(folder, "a.sigmf-meta"), JSON.stringify({ global, captures: [] }));
  writeFileSync(join(folder, "a.sigmf-data"), encode("g3ruh", FRAME, 48000, { iq: true }));
  const archive = execFileSync("tar", ["-c", "a.sigmf-meta", "a.sigmf-data"], { cwd: folder });
  assert.deepEqual(sources(decodeFile(archive, "g3ruh", { name: "a.sigmf" })), ["N0CALL"]);
});

test("the modes are listed with their options", () => {
  assert.ok(
    modes()
      .find(({ name }) => name === "rtty")
      .settings.some(({ name }) => name === "no-afc"),
  );
  assert.ok(modes({ sending: true }).every(({ name, messages }) => name !== "auto" && messages));
});
