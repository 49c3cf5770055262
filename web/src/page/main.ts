// The viewer page. It asks for the archive before anything else, so that the rest is done while the network answers.

import { parseEffects, Renderer } from "../render/index.js";
import { Client } from "../streaming/client.js";
import { parseAddress } from "./address.js";
import { clientCamera, defaultFovDeg } from "./client-camera.js";
import { element } from "./dom.js";
import { describeFailure, noWebGl, openedAsFile, showFailure, type Failure } from "./failure.js";
import { revealPanelsIfSlow } from "./reveal.js";
import { Scene } from "./scene.js";
import { Status } from "./status.js";
import { storedToken, takeTokenFromAddress } from "./token.js";
import { Viewer } from "./viewer.js";

const status = new Status();

function fail(failure: Failure): void {
  showFailure(failure);
  status.setViewState("error");
}

async function start(): Promise<void> {
  if (location.protocol === "file:") {
    fail(openedAsFile);
    return;
  }
  takeTokenFromAddress();
  const token = storedToken();
  const archive = document.querySelector<HTMLMetaElement>('meta[name="citylod-archive"]')?.content ?? "";
  const canvas = element("city", HTMLCanvasElement);
  const { address } = parseAddress(location.hash);
  const { eye, target, fov: fovYDeg = defaultFovDeg } = address;
  const giveUp = new AbortController();
  let scene: Scene | null = null;
  const requestFrame = (): void => scene?.requestFrame();
  const opening = Client.open(new URL(archive, location.href), {
    budgetBytes: address.budget,
    camera: eye && target && clientCamera(canvas, { eye, target, fovYDeg }, address["pixel-error"]),
    headers: token ? { Authorization: `Bearer ${token}` } : undefined,
    onChange: requestFrame,
    signal: giveUp.signal,
  });

  element("title", HTMLElement).textContent = document.title;
  if (address.overlay !== "none") {
    revealPanelsIfSlow();
  }
  let renderer: Renderer;
  try {
    renderer = new Renderer(canvas, { onRestore: () => scene?.requestDraw() });
    renderer.prepare(address.effects ? parseEffects(address.effects, renderer.defaultEffects) : {});
  } catch (error) {
    opening.catch(() => undefined); // It can only say that it was given up.
    giveUp.abort();
    fail(noWebGl(error));
    return;
  }
  scene = new Scene(canvas, await opening, renderer, status);
  new Viewer(scene, status);
}

start().catch((error: unknown) => fail(describeFailure(error, storedToken() !== null)));
