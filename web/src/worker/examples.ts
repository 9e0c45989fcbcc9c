/** A signal of each mode, from our own transmitters and with noise. */

import { encode, type Message, type Options, type Picture, simulate, toWav } from "markspace";
import { arqContact } from "markspace/internal";

import { CHART_WIDTH, greyOf } from "../picture.js";

const FRAMES = [
  "N0CALL-9>APRS,WIDE1-1:!4903.50N/07201.75W>On the road",
  "N0CALL>APRS,N0DIGI*,WIDE2-1:>Listening on 144.800",
  "N0DIGI>APRS:!4911.20N/07149.05W#PHG5360On the hill",
  "N0WX>APRS,N0DIGI*:!4856.75N/07152.10W_220/004g009t054h71b10132",
  "N0CALL-13>APRS::N0CALL-9 :Welcome to markspace",
];
const CALL = [
  "RYRYRYRY",
  "CQ CQ CQ DE N0CALL N0CALL",
  "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG",
  "PSE K",
];
const FORECAST = ["THIS IS ONLY AN EXAMPLE", "WIND SOUTHWEST 4 TO 5, SEA SLIGHT, VISIBILITY GOOD"];

/** Isobars round a low and a high, in a frame. */
function chart(): Picture {
  const height = 420;
  const pen = new OffscreenCanvas(CHART_WIDTH, height).getContext("2d");
  if (!pen) throw new Error("this browser cannot draw in a worker");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, CHART_WIDTH, height);
  Object.assign(pen, { fillStyle: "black", lineWidth: 4, font: "bold 64px sans-serif", textAlign: "center" });
  for (const [letter, x, y, tilt] of [
    ["L", 420, 190, -0.25],
    ["H", 1390, 240, 0.2],
  ] as const) {
    pen.fillText(letter, x, y + 22);
    for (let radius = 70; radius < 480; radius += 66) {
      pen.beginPath();
      pen.ellipse(x, y, radius, 0.7 * radius, tilt, 0, 2 * Math.PI);
      pen.stroke();
    }
  }
  pen.fillRect(0, 0, 50, height);
  pen.fillRect(CHART_WIDTH - 50, 0, 50, height);
  pen.fillRect(0, height - 70, CHART_WIDTH, 70);
  Object.assign(pen, { fillStyle: "white", font: "bold 40px sans-serif" });
  pen.fillText("MARKSPACE EXAMPLE CHART", CHART_WIDTH / 2, height - 20);
  return greyOf(pen);
}

function signal(mode: string, rate: number): Float32Array {
  const send = (message: Message, options?: Options) => encode(mode, message, rate, options);
  switch (mode) {
    case "pocsag":
      return send(["1234567:Net tonight at 20:00 on the repeater", "1000008:N0CALL, please call home"]);
    case "rtty":
    case "sitor-b":
      return send(CALL);
    case "navtex":
      return send(FORECAST, { id: "XE01" });
    case "amtor-listen":
      return arqContact(
        "N0CALL",
        "GOOD EVENING, YOUR SIGNAL IS 579 HERE\n",
        "THANKS, SOLID COPY. 73\n",
        rate,
      );
    case "ysf":
      return send(["Hello from System Fusion"], { source: "N0CALL" });
    case "wefax":
      return send(chart());
    default:
      return send(FRAMES);
  }
}

export function example(mode: string): File {
  const isWide = ["g3ruh", "bpsk", "pocsag", "ysf"].includes(mode);
  const rate = isWide ? 48000 : 12000;
  const noisy = simulate(signal(mode, rate), rate, { snr: isWide || mode === "wefax" ? 22 : 12, pad: 0.4 });
  return new File([toWav(noisy, rate)], `${mode}-example.wav`, { type: "audio/wav" });
}
