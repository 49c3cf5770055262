import { formatAddress, parseAddress, type Address } from "./address.js";
import type { Status } from "./status.js";
import { keepTokenForReload, takeTokenFromAddress } from "./token.js";

/** Changes are written this long after the last of them. Browsers refuse a page that writes in every frame. */
const writeDelayMs = 200;

/** Keeps the browser's address and the page in step. */
export class AddressBar {
  private address: Address = {};
  /** The fragment that was last read or written. */
  private fragment = "";
  private delayedWrite: { timer: number; onWritten: () => void } | null = null;

  /** `onEdit` is called when the user edits the address, or goes back or forward. */
  constructor(
    private readonly status: Status,
    onEdit: (previous: Address) => void,
  ) {
    this.read();
    const noticeEdit = (): void => {
      const token = takeTokenFromAddress();
      if (token !== null) {
        keepTokenForReload(token);
        location.reload();
      } else if (location.hash !== this.fragment) {
        const previous = this.address;
        this.read();
        onEdit(previous);
      }
    };
    // The first comes sooner, so that a program that sets the address does not see the old view's "ready".
    addEventListener("popstate", noticeEdit);
    addEventListener("hashchange", noticeEdit);
  }

  get current(): Address {
    return this.address;
  }

  /** Changes some keys. The page is not ready until the address shows them. */
  change(keys: Address): void {
    this.address = { ...this.address, ...keys };
    if (this.delayedWrite) {
      clearTimeout(this.delayedWrite.timer);
      this.delayedWrite.timer = setTimeout(() => this.write(), writeDelayMs);
    } else if (formatAddress(this.address) !== this.fragment) {
      const timer = setTimeout(() => this.write(), writeDelayMs);
      void this.status.track(new Promise((onWritten) => (this.delayedWrite = { timer, onWritten })));
    }
  }

  /** Returns the whole address, with the latest changes. */
  link(): string {
    this.write();
    return location.href;
  }

  private read(): void {
    this.fragment = location.hash;
    const { address, problems } = parseAddress(this.fragment);
    this.address = address;
    problems.forEach((problem) => this.status.notify(problem));
  }

  private write(): void {
    clearTimeout(this.delayedWrite?.timer);
    this.delayedWrite?.onWritten();
    this.delayedWrite = null;
    // An edit whose event has yet to arrive must not be overwritten.
    if (location.hash === this.fragment) {
      history.replaceState(null, "", formatAddress(this.address) || "#");
      this.fragment = location.hash;
    }
  }
}
