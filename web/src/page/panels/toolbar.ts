import { element, onClick } from "../dom.js";

const panelNames = ["colour", "filter", "sun"] as const;
export type PanelName = (typeof panelNames)[number];

/** Opens one of the panels at a time. */
export class Toolbar {
  private openName: PanelName | null = null;

  constructor(private readonly onOpen: (name: PanelName) => void) {
    for (const name of panelNames) {
      onClick(`${name}-button`, () => (this.openName === name ? this.close() : this.open(name)));
    }
  }

  open(name: PanelName): void {
    this.show(name);
    this.onOpen(name);
    // On a phone, the focus would bring up a keyboard that hides the panel.
    if (!matchMedia("(pointer: coarse)").matches) {
      element(`${name}-panel`, HTMLElement).querySelector<HTMLElement>("input, select")?.focus();
    }
  }

  /** Returns whether a panel was open. */
  close(): boolean {
    const name = this.openName;
    if (name && element(`${name}-panel`, HTMLElement).contains(document.activeElement)) {
      element(`${name}-button`, HTMLElement).focus();
    }
    this.show(null);
    return name !== null;
  }

  /** Has the open panel filled again, after what it lists has changed. */
  refresh(): void {
    if (this.openName) {
      this.onOpen(this.openName);
    }
  }

  private show(openName: PanelName | null): void {
    this.openName = openName;
    for (const name of panelNames) {
      element(`${name}-panel`, HTMLElement).hidden = name !== openName;
      element(`${name}-button`, HTMLElement).setAttribute("aria-expanded", String(name === openName));
    }
  }
}
