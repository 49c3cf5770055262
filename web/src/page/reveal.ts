// The panels stay hidden until the first picture is on screen. Painting them makes a browser compile shaders for text,
// icons and shadows, and the picture would wait for that: for over a second, where there is no GPU.

import { element } from "./dom.js";

/** With no picture after this long, the panels show that the page is alive. */
const longestBlankMs = 2500;
/** The least that browsers allow between repeated timers. */
const pollMs = 4;

function revealPanels(): void {
  element("viewer", HTMLElement).classList.remove("starting");
}

export function revealPanelsIfSlow(): void {
  setTimeout(revealPanels, longestBlankMs);
}

/** Waits until the GPU has finished what has been drawn on a canvas, and the browser has shown it. */
export async function revealPanelsAfterPicture(canvas: HTMLCanvasElement): Promise<void> {
  const gl = canvas.getContext("webgl2");
  const fence = gl?.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  if (gl && fence) {
    gl.flush();
    while (gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED) {
      await new Promise((resolve) => setTimeout(resolve, pollMs));
    }
    gl.deleteSync(fence);
  }
  await new Promise(requestAnimationFrame);
  revealPanels();
}
