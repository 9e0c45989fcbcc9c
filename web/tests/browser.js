// The built page on loopback, in headless Chromium. CHROMIUM names the browser, if it is not on the path.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";
import { preview } from "vite";

/** In ms. Only a failure waits so long. */
const PATIENCE = 60_000;

/** `microphone` is a WAV file's bytes, which the fake microphone plays over and over. */
export async function start(microphone) {
  const folder = mkdtempSync(join(tmpdir(), "markspace-"));
  writeFileSync(join(folder, "microphone.wav"), microphone);
  const root = fileURLToPath(new URL("..", import.meta.url));
  const server = await preview({ root, logLevel: "silent", preview: { port: 0 } });
  const [address] = server.resolvedUrls.local;
  const browser = await chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim(),
    args: [
      "--use-fake-device-for-media-stream",
      "--use-fake-ui-for-media-stream",
      `--use-file-for-fake-audio-capture=${join(folder, "microphone.wav")}`,
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
  return {
    /** Runs `work` on a fresh page, which may neither log an error nor ask for anything but its own files. */
    async visit(work, { before = () => {}, ...looks } = {}) {
      const [context, faults] = [await browser.newContext(looks), []];
      context.setDefaultTimeout(PATIENCE);
      context.on("request", (request) => {
        const isOwn =
          request.method() === "GET" &&
          request
            .url()
            .replace(/^blob:/, "")
            .startsWith(address);
        if (!isOwn) faults.push(request.url());
      });
      context.on("weberror", (error) => faults.push(error.error().message));
      context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      try {
        const page = await context.newPage();
        await page.addInitScript(before);
        await page.goto(address);
        await page.waitForSelector("main:not([inert])");
        await work(page);
      } finally {
        await context.close();
        assert.deepEqual(faults, []);
      }
    },
    async stop() {
      await browser.close();
      await server.close();
      rmSync(folder, { recursive: true });
    },
  };
}

/** Drops a file that holds `bytes`, so many times over. */
export function drop(page, name, bytes, times = 1) {
  return page.evaluate(
    ([name, base64, times]) => {
      const [dataTransfer, piece] = [new DataTransfer(), new Blob([Uint8Array.fromBase64(base64)])];
      dataTransfer.items.add(new File(Array(times).fill(piece), name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    },
    [name, Buffer.from(bytes).toString("base64"), times],
  );
}

export const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

/** The messages, once the file has been read. */
export async function finished(page) {
  await shows(page, "#status", /Finished|Stopped/);
  assert.equal(await page.textContent("#problem"), "");
  return page.textContent("#messages");
}
