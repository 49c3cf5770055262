// Runs in a page before its own scripts, and times the marks that they set. A mark counts only once the graphics
// device has finished what was drawn before it, which in software can be much later.

export interface Stopwatch {
  /** Milliseconds from the start of the navigation, by the mark's name. */
  readonly finishedMs: Record<string, number>;
  /** While this is set, meshes are uploaded as usual but not drawn, as if drawing took no time. */
  skipsDrawing: boolean;
}

declare global {
  var stopwatch: Stopwatch;
}

/** A browser answers whether a fence has been passed at most once in a task, and repeats timers no faster than this. */
const pollMs = 4;

let context: WebGL2RenderingContext | null = null;
globalThis.stopwatch = { finishedMs: {}, skipsDrawing: false };

const methods = WebGL2RenderingContext.prototype;
for (const name of ["drawArrays", "drawElements", "drawArraysInstanced", "drawElementsInstanced"] as const) {
  const draw = methods[name];
  methods[name] = function (this: WebGL2RenderingContext, ...args: number[]): void {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- this is how the page's context is found
    context = this;
    if (!stopwatch.skipsDrawing) Reflect.apply(draw, this, args);
  };
}

async function finishDrawing(gl: WebGL2RenderingContext): Promise<void> {
  const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  gl.flush();
  while (fence && gl.clientWaitSync(fence, 0, 0) === gl.TIMEOUT_EXPIRED) {
    await new Promise((resume) => setTimeout(resume, pollMs));
  }
}

const mark = performance.mark.bind(performance);
performance.mark = (name, options) => {
  if (context) void finishDrawing(context).then(() => (stopwatch.finishedMs[name] ??= performance.now()));
  return mark(name, options);
};
