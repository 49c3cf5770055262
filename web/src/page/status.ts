import { element } from "./dom.js";

export type State = "loading" | "ready" | "error";

/** A notice stays for this long, and longer for each character, so that a slow reader can finish it. */
const noticeMs = { least: 2500, perCharacter: 60 };

/** Tells the user, and programs through `data-state`, what the page is doing. */
export class Status {
  private readonly root = element("viewer", HTMLElement);
  private readonly progress = element("progress", HTMLElement);
  private viewState: State = "loading";
  private unfinishedTasks = 0;
  private readonly failedTasks = new Set<object>();
  private isStreaming = true;
  /** The most that has been waited for since nothing was. */
  private mostPending = 0;
  private hasBeenReady = false;
  private noticeTimer = 0;

  /** Sets the state of the picture. The page is ready when that is, and no task is unfinished. */
  setViewState(state: State): void {
    this.viewState = state;
    this.show();
  }

  /** Keeps the page loading until a task has finished. */
  async track(task: Promise<void>): Promise<void> {
    this.unfinishedTasks++;
    this.show();
    try {
      await task;
    } finally {
      this.unfinishedTasks--;
      this.show();
    }
  }

  /** While a task has failed to read what it needs, the page does not show what was asked, and so is not ready. */
  setTaskFailed(task: object, hasFailed: boolean): void {
    if (hasFailed) {
      this.failedTasks.add(task);
    } else {
      this.failedTasks.delete(task);
    }
    this.show();
  }

  /** Moves the progress bar, given how many things the view still waits for. */
  setPending(pending: number): void {
    this.isStreaming = pending > 0;
    this.mostPending = pending > 0 ? Math.max(this.mostPending, pending) : 0;
    // The bar is never quite empty, or it could not be seen.
    const percent = pending > 0 ? Math.round(100 - (92 * pending) / this.mostPending) : 100;
    if (this.progress.getAttribute("aria-valuenow") !== String(percent)) {
      this.progress.setAttribute("aria-valuenow", String(percent));
      element("progress-done", HTMLElement).style.width = `${percent}%`;
    }
  }

  /** Shows a condition for as long as it lasts, such as a lost connection. */
  setCondition(text: string): void {
    const condition = element("status", HTMLElement);
    if (condition.textContent !== text) {
      condition.textContent = text;
    }
  }

  /** Shows a line for a few seconds, below any other that is still shown. */
  notify(text: string): void {
    const notice = element("notice", HTMLElement);
    const lines = new Set([...notice.textContent.split("\n"), text]);
    const maxLines = 4;
    notice.textContent = [...lines].slice(-maxLines).join("\n").trim();
    clearTimeout(this.noticeTimer);
    const durationMs = noticeMs.least + noticeMs.perCharacter * notice.textContent.length;
    this.noticeTimer = setTimeout(() => notice.replaceChildren(), durationMs);
  }

  /** Tells a screen reader what others can see in the picture. */
  announce(text: string): void {
    element("announcement", HTMLElement).textContent = text;
  }

  private get state(): State {
    if (this.viewState !== "ready") {
      return this.viewState;
    }
    if (this.unfinishedTasks > 0) {
      return "loading";
    }
    return this.failedTasks.size > 0 ? "error" : "ready";
  }

  private show(): void {
    const { state } = this;
    this.progress.classList.toggle("busy", state === "loading" && (this.isStreaming || this.unfinishedTasks > 0));
    if (this.root.dataset.state !== state) {
      this.root.dataset.state = state;
    }
    if (state === "ready" && !this.hasBeenReady) {
      this.hasBeenReady = true;
      performance.mark("citylod:ready");
    }
  }
}
