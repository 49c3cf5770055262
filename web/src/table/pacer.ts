/** How long work may hold the thread. A quarter of a frame at 60 Hz is 4 ms, and one step may overrun the slice. */
const sliceMs = 2;
/** A step costs about as much as a few visits, so it is not taken for each. */
const visitsPerStep = 256;

/** Cuts long work on the main thread into slices, between which the browser draws and handles input. */
export class Pacer {
  private sliceStart = performance.now();

  constructor(readonly signal?: AbortSignal) {}

  /** Lets other tasks run if the slice is used up. It throws if the work has been cancelled. */
  async step(): Promise<void> {
    if (performance.now() - this.sliceStart >= sliceMs) {
      await nextTask();
      this.sliceStart = performance.now();
    }
    this.signal?.throwIfAborted();
  }

  /** Calls `visit` with each index below `count`, and takes a step now and then. */
  async forEach(count: number, visit: (index: number) => void): Promise<void> {
    for (let index = 0; index < count; index++) {
      if (index % visitsPerStep === 0) {
        await this.step();
      }
      visit(index);
    }
  }
}

/** Uses a message, since browsers delay nested timers by 4 ms, and those of hidden pages by a second. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const channel = new MessageChannel();
    channel.port1.onmessage = () => {
      channel.port1.close();
      resolve();
    };
    channel.port2.postMessage(null);
  });
}
