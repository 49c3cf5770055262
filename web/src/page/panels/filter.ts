import { FilterError, filterFeatures, spellName } from "../../filter/index.js";
import type { ArrayInfo } from "../../table/index.js";
import type { AddressBar } from "../address-bar.js";
import { ignored } from "../address.js";
import { formatNumber } from "../colour-map.js";
import { create, element, messageOf, onClick, onSubmit, showMessage } from "../dom.js";
import type { Scene } from "../scene.js";
import type { Status } from "../status.js";
import { isReadFailure, LatestTask } from "../task.js";

/** Hides the features that fail an expression. */
export class FilterPanel {
  private readonly field = element("filter-text", HTMLInputElement);
  private readonly task: LatestTask;
  private readonly listing: LatestTask;

  constructor(
    private readonly scene: Scene,
    private readonly addressBar: AddressBar,
    private readonly status: Status,
  ) {
    this.task = new LatestTask(scene, status);
    this.listing = new LatestTask(scene, status);
    onSubmit("filter", () => this.applyField());
    onClick("filter-clear", () => {
      this.field.value = "";
      this.applyField();
    });
  }

  /** Offers the attributes' names, and an example that fits this model. */
  fill(): void {
    this.listing.run(
      async (signal) => {
        const arrays = (await this.scene.client.table.arrays(signal)).filter(
          (array) => array.association === "feature",
        );
        signal.throwIfAborted();
        const example = exampleFilter(arrays);
        // On its own, the example would pass for a filter that is ready to apply.
        this.field.placeholder = example && `e.g. ${example}`;
        element("filter-names", HTMLElement).replaceChildren(...arrays.map(({ name }) => this.nameButton(name)));
      },
      (error) => this.showError(error),
    );
  }

  /** Applies the latest filter to a new archive. One that was still being read is not yet in the address. */
  followArchive(): void {
    if (!this.task.restart()) {
      this.followAddress();
    }
  }

  followAddress(): void {
    const { filter = "" } = this.addressBar.current;
    this.field.value = filter;
    this.task.run(
      (signal) => this.apply(filter, signal),
      (error) => {
        this.show(null);
        this.showError(error);
        if (isReadFailure(error)) {
          this.status.notify(`The filter cannot be applied: ${messageOf(error)}`);
          return;
        }
        this.addressBar.change({ filter: undefined });
        this.status.notify(ignored(`filter=${filter}`, reasonOf(error)));
      },
    );
  }

  private applyField(): void {
    const expression = this.field.value;
    this.task.run(
      (signal) => this.apply(expression, signal),
      (error) => {
        this.showError(error);
        if (error instanceof FilterError) {
          this.field.focus();
          this.field.setSelectionRange(error.at, error.at);
        }
      },
    );
  }

  private async apply(expression: string, signal: AbortSignal): Promise<void> {
    if (expression.trim() === "") {
      this.show(null);
      this.addressBar.change({ filter: undefined });
      showMessage("filter-message", "");
      return;
    }
    const { table, info } = this.scene.client;
    const { mask, count } = await filterFeatures(table, expression, signal);
    signal.throwIfAborted();
    this.show(mask);
    this.addressBar.change({ filter: expression.trim() });
    // The count may include numbers that an update has left unused.
    const shown = Math.min(count, info.features).toLocaleString("en");
    showMessage("filter-message", `Showing ${shown} of ${info.features.toLocaleString("en")} features`);
    if (count === 0) {
      this.status.notify("Nothing passes the filter.");
    }
  }

  private show(mask: Uint8Array | null): void {
    this.scene.setFeatureMask(mask);
    this.field.removeAttribute("aria-invalid");
    element("filter-button", HTMLElement).classList.toggle("in-use", mask !== null);
  }

  private showError(error: unknown): void {
    this.field.setAttribute("aria-invalid", String(error instanceof FilterError));
    showMessage("filter-message", reasonOf(error), "error");
  }

  private nameButton(name: string): HTMLElement {
    const button = create("button", name);
    button.addEventListener("click", () => {
      const start = this.field.selectionStart ?? 0;
      const space = /[^\s(]$/.test(this.field.value.slice(0, start)) ? " " : "";
      this.field.setRangeText(`${space}${spellName(name)} `, start, this.field.selectionEnd ?? start, "end");
      this.field.focus();
    });
    return button;
  }
}

/** The field shows the expression and the place of a mistake, so the message need not. */
function reasonOf(error: unknown): string {
  return error instanceof FilterError ? error.reason : messageOf(error);
}

/** Returns a filter that some of a model's features are likely to pass. */
function exampleFilter(arrays: readonly ArrayInfo[]): string {
  const numeric = arrays.find((array) => array.kind === "number" && array.components === 1);
  if (numeric) {
    const middle = (numeric.low[0] + numeric.high[0]) / 2;
    const rounded = Math.abs(middle) >= 10 ? Math.round(middle) : Number(middle.toPrecision(2));
    return `${spellName(numeric.name)} >= ${formatNumber(rounded)}`;
  }
  const text = arrays.find((array) => array.kind === "text" && array.categories.length > 0);
  return text ? `${spellName(text.name)} == ${JSON.stringify(text.categories[0].name)}` : "";
}
