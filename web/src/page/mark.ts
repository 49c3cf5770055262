/** Sets a performance mark once the GPU has finished what has been drawn, which is later than the calls return. */
export function markWhenDrawn(canvas: HTMLCanvasElement, name: string): void {
  const gl = canvas.getContext("webgl2");
  const fence = gl?.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  if (!gl || !fence) {
    return;
  }
  gl.flush();
  const pollMs = 4; // the least that browsers allow between repeated timers
  const timer = setInterval(() => {
    if (gl.getSyncParameter(fence, gl.SYNC_STATUS) !== gl.UNSIGNALED) {
      clearInterval(timer);
      gl.deleteSync(fence);
      performance.mark(name);
    }
  }, pollMs);
}
