/** A sound input, whose samples go from the audio thread straight to a worker. */

import captureUrl from "../capture.ts?worker&url";
import { reason } from "./dom.js";

export interface Microphone {
  name: string;
  id: string;
  rate: number;
  channels: number;
  /** Gives blocks of samples. */
  port: MessagePort;
  close(): void;
}

const REFUSALS: Partial<Record<string, string>> = {
  NotAllowedError: "The browser does not let this page use the microphone. Allow it in the site's settings.",
  NotFoundError: "There is no microphone or sound input.",
  OverconstrainedError: "That sound input is no longer there.",
  NotReadableError: "The sound input cannot be opened. Another program may be using it.",
};

/** `id` is empty for the usual input. */
export async function openMicrophone(id: string, onLost: () => void): Promise<Microphone> {
  if (!isSecureContext)
    throw new Error("A browser gives the microphone only to pages from HTTPS or from localhost.");
  // These three are made for speech, and harm tones.
  const plain = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const audio = { ...plain, channelCount: { ideal: 2 }, ...(id && { deviceId: { exact: id } }) };
  // Safari lets it start only while the click is fresh.
  const context = new AudioContext({ latencyHint: "playback" });
  let track: MediaStreamTrack | undefined;
  const close = () => {
    track?.stop();
    void context.close();
  };
  try {
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    [track] = stream.getAudioTracks();
    track?.addEventListener("ended", onLost);
    const { channelCount = 1, deviceId = "" } = track?.getSettings() ?? {};
    const channels = Math.min(channelCount, 2);
    await context.audioWorklet.addModule(captureUrl);
    const layout = { numberOfOutputs: 0, channelCount: channels, channelCountMode: "explicit" } as const;
    const [node, { port1, port2 }] = [new AudioWorkletNode(context, "capture", layout), new MessageChannel()];
    node.port.postMessage(port1, [port1]);
    context.createMediaStreamSource(stream).connect(node);
    void context.resume();
    return { name: track?.label ?? "", id: deviceId, rate: context.sampleRate, channels, port: port2, close };
  } catch (error) {
    close();
    throw new Error(REFUSALS[(error as Error).name] ?? reason(error), { cause: error });
  }
}

/** Their names are known only once one has been allowed. */
export async function soundInputs(): Promise<MediaDeviceInfo[]> {
  return (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === "audioinput");
}
