import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";

import { decodeFile, encode, modes, simulate, toWav } from "markspace";

import { drop, finished, shows, start } from "./browser.js";

const SAMPLE = readFileSync(new URL("../../samples/aprs.wav", import.meta.url));
const noisy = (mode, message, rate, options) =>
  simulate(encode(mode, message, rate, options), rate, { snr: 25, pad: 0.5 });
const site = await start(toWav(noisy("afsk1200", "N0CALL>APRS:>Through the microphone", 48000), 48000));
after(site.stop);
const onPage = (name, work, looks) => test(name, () => site.visit(work, looks));

async function clickAt(page, share) {
  const { width, height } = await page.locator("#waterfall").boundingBox();
  await page.click("#waterfall", { position: { x: share * width, y: height / 2 } });
}

async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return readFileSync(await download.path());
}

onPage("a dropped file is decoded, marked and saved", async (page) => {
  await drop(page, "aprs.wav", SAMPLE);
  assert.match(
    await finished(page),
    /found: afsk1200.*On the road.*Listening on 144.800.*Welcome to markspace/,
  );
  assert.equal(await page.textContent("#waterfall .marks"), "afsk1200");
  assert.match(await page.textContent("#decibels"), /^-\d+ dB$/);
  assert.match(`${await saved(page, "#save-messages")}`, /^0:0\d afsk1200: N0CALL-9>APRS.*On the road$/m);
});

onPage("APRS stations are listed, and plotted by distance and bearing", async (page) => {
  const frames = [
    "N0CALL>APRS:!4900.00N/07200.00W-",
    "N1CALL>APRS:!5000.00N/07200.00W>",
    "N1CALL>APRS:><b>Parked</b>",
    "N1CALL>APRS:)GONE!4900.00N/07100.00W/",
    "N1CALL>APRS:)GONE_4900.00N/07100.00W/",
  ];
  assert.ok(await page.isHidden("#stations"));
  await drop(page, "stations.wav", toWav(noisy("afsk1200", frames, 24000), 24000));
  await finished(page);
  const row = () => page.locator("#stations tbody tr").first().locator("td").allTextContents();
  assert.match(`${await row()}`, /^N1CALL,111.2,0°,2,0:0\d,status: <b>Parked<\/b>$/);
  assert.deepEqual(await page.locator("#plot .station text").allTextContents(), ["N1CALL", "N0CALL"]);
  await page.fill("#centre", "50, -73");
  assert.match(`${await row()}`, /^N1CALL,71.5,90°/);
  assert.ok(Number(await page.getAttribute("#plot .station circle", "cx")) > 50);
  await page.fill("#centre", "fo30xa");
  assert.match(`${await row()}`, /^N1CALL,3.8,128°/);
});

onPage("each mode that we can send has an example that decodes", async (page) => {
  const expected = {
    pocsag: /please call home/,
    rtty: /THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG/,
    "sitor-b": /THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG/,
    navtex: /XE01.*VISIBILITY GOOD/s,
    "amtor-listen": /579 HERE.*SOLID COPY/s,
    ysf: /Hello from System Fusion/,
    wefax: /1809 by 42\d pixels/,
  };
  assert.equal(await page.locator("#examples button", { hasText: "pactor" }).count(), 0);
  assert.equal(await page.locator("#mode option", { hasText: "pactor" }).count(), 1);
  for (const { name } of modes().filter(({ name }) => !["auto", "pactor"].includes(name))) {
    await page.getByRole("button", { name, exact: true }).click();
    assert.match(await finished(page), expected[name] ?? /Welcome to markspace/, name);
    assert.equal(await page.locator("#messages b").last().textContent(), name);
  }
  await drop(page, "aprs.wav", SAMPLE);
  assert.match(await finished(page), /found: afsk1200/, "an example's mode does not outlast it");
});

onPage("auto goes on to draw the fax that it finds", async (page) => {
  const pixels = new Uint8Array(1809 * 20).map((_, index) => (index % 1809 < 900 ? 0 : 255));
  await drop(page, "fax.wav", toWav(noisy("wefax", { width: 1809, pixels }, 8000), 8000));
  await finished(page);
  assert.match(await page.textContent("figcaption"), /^Chart 1: 2\d linesSave/);
  const shade = (x) =>
    page.$eval("figure canvas", (canvas, x) => canvas.getContext("2d").getImageData(x, 9, 1, 1).data[0], x);
  assert.ok((await shade(400)) < 60 && (await shade(1400)) > 195);
  assert.equal(`${(await saved(page, "figure button")).subarray(1, 4)}`, "PNG");
});

onPage(
  "the microphone is decoded with no speech processing, and its loss is reported",
  async (page) => {
    await page.click("#listen");
    await shows(page, "#messages", "Through the microphone");
    const settings = await page.evaluate(() => globalThis.track.getSettings());
    assert.deepEqual(
      [settings.echoCancellation, settings.noiseSuppression, settings.autoGainControl],
      [false, false, false],
    );
    await page.selectOption("#mode", "rtty");
    await shows(page, "#waterfall .marks", /^rtty$/);
    await page.click("#receive summary");
    await page.fill("#mode-options [name=baud]", "fast");
    await page.keyboard.press("Tab");
    await shows(page, "#problem", "baud");
    assert.match(await page.textContent("#status"), /^Listening/);
    await page.evaluate(() => globalThis.track.dispatchEvent(new Event("ended")));
    await shows(page, "#status", "Stopped");
    assert.match(await page.textContent("#problem"), /gone away/);
    assert.equal(await page.evaluate(() => globalThis.track.readyState), "ended");
  },
  {
    before: () => {
      const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
      navigator.mediaDevices.getUserMedia = async (wishes) => {
        const stream = await open(wishes);
        [globalThis.track] = stream.getTracks();
        return stream;
      };
    },
  },
);

onPage("a bad file is named, silence is explained, and the page goes on", async (page) => {
  await drop(page, "notes.txt", Buffer.from("This is no recording, but a page of notes."));
  await shows(page, "#problem", /^notes.txt: ./);
  await drop(page, "silent.wav", toWav(new Float32Array(16000), 8000));
  assert.equal(await finished(page), "");
  assert.match(await page.textContent("#notes"), /it is silent/);
  await drop(page, "cut.wav", SAMPLE.subarray(0, -2000));
  assert.match(await finished(page), /On the road/);
  assert.notEqual(await page.textContent("#notes"), "");
});

onPage("HTML from the air or in a file's name stays text", async (page) => {
  const html = "<img src=x onerror=alert(1)><i>hi</i>&amp;";
  await drop(page, `${html}.wav`, toWav(noisy("afsk1200", `N0CALL>APRS:>${html}`, 12000), 12000));
  assert.ok((await finished(page)).includes(html));
  assert.ok((await page.textContent("#status")).includes(html));
  assert.equal(await page.locator("main img, main i").count(), 0);
});

onPage("a click or the keys tune to another signal in audio", async (page) => {
  const [low, high] = [
    ["LOW", 1000],
    ["HIGH", 3000],
  ].map(([name, centre]) => noisy("rtty", `RYRY ${name} STATION `.repeat(2).slice(0, 35), 8000, { centre }));
  await page.selectOption("#mode", "rtty");
  await drop(
    page,
    "two.wav",
    toWav(
      low.map((value, index) => (value + (high[index] ?? 0)) / 2),
      8000,
    ),
  );
  assert.doesNotMatch(await finished(page), /STATION/);
  await clickAt(page, 0.25);
  assert.match(await finished(page), /LOW STATION/);
  for (let press = 0; press < 20; press++) await page.keyboard.press("Shift+ArrowRight");
  await page.keyboard.press("Enter");
  assert.match(await finished(page), /HIGH STATION/);
  await page.selectOption("#mode", "auto");
  assert.match(await finished(page), /found: rtty/);
  await clickAt(page, 0.25);
  assert.match(await finished(page), /LOW STATION/);
});

onPage("a click near a signal in IQ tunes to it", async (page) => {
  const iq = simulate(encode("g3ruh", "N0CALL>CQ:Off centre", 384000, { iq: true }), 384000, {
    iq: true,
    offset: 96000,
    snr: 40,
    pad: 0.05,
  });
  await drop(page, "gqrx_20240102_030405_435000000_384000_fc.raw", new Uint8Array(iq.buffer));
  assert.doesNotMatch(await finished(page), /Off centre/);
  assert.match(await page.textContent("#notes"), /strongest signals are near 435.09/);
  await clickAt(page, 0.756);
  assert.match(await finished(page), /435\.09\d* MHz.*Off centre/);
  await page.selectOption("#mode", "afsk1200");
  await drop(page, "aprs.wav", SAMPLE);
  assert.match(await finished(page), /On the road/, "the tuning does not outlast its file");
});

onPage("a long file shows progress, keeps the page bounded, and can be stopped", async (page) => {
  const frames = encode("g3ruh", Array(100).fill("N0CALL>CQ:Again"), 48000);
  await page.selectOption("#mode", "g3ruh");
  await drop(page, "long.wav", toWav(frames, 48000), 5000);
  await shows(page, "#count", /The last 500 of/);
  await page.waitForFunction(() => document.querySelector("#progress").value > 0);
  await page.click("#stop");
  assert.equal(await page.textContent("#status"), "Stopped");
  assert.equal(await page.locator("#messages > div").count(), 500);
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await Promise.all(page.workers().map((worker) => new Promise((ended) => worker.once("close", ended))));
});

onPage("a typed message becomes a WAV file and sound, and a wrong one is refused", async (page) => {
  await page.selectOption("#send-mode", "pocsag");
  await page.fill("#text", "1654321:Typed here");
  assert.match([...decodeFile(await saved(page, "#save-wav"), "pocsag")].join(""), /1654321.*Typed here/);
  await page.click("#play");
  await page.waitForFunction(() => document.querySelector("#player").played.length);
  await page.fill("#text", "no address");
  await page.click("#play");
  await shows(page, "#send-problem", /address/i);
});

onPage(
  "it fits a phone, follows the dark scheme, and works from the keyboard",
  async (page) => {
    while ((await page.evaluate(() => document.activeElement.textContent)) !== "pocsag")
      await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    assert.match(await finished(page), /please call home/);
    for (const summary of await page.locator("summary").all()) await summary.press("Enter");
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    const red = await page.evaluate(
      () => getComputedStyle(document.documentElement).backgroundColor.match(/\d+/)[0],
    );
    assert.ok(red < 40);
  },
  { viewport: { width: 320, height: 640 }, colorScheme: "dark" },
);
