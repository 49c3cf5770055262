import type { AddressBar } from "../address-bar.js";
import { ignored } from "../address.js";
import { featureColours, findSource, formatNumber, makeColourMap, sourceName, type ColourMap } from "../colour-map.js";
import { element, messageOf, onSubmit, showMessage } from "../dom.js";
import type { Scene } from "../scene.js";
import type { Status } from "../status.js";
import { isReadFailure, LatestTask } from "../task.js";
import { showLegend } from "./legend.js";

type Range = readonly [number, number];

/** Colours the city by an attribute. */
export class ColourPanel {
  private readonly choice = element("colour-by", HTMLSelectElement);
  private readonly low = element("colour-low", HTMLInputElement);
  private readonly high = element("colour-high", HTMLInputElement);
  private readonly task: LatestTask;
  private readonly listing: LatestTask;
  /** The name of what colours the city now. */
  private shownName = "";

  constructor(
    private readonly scene: Scene,
    private readonly addressBar: AddressBar,
    private readonly status: Status,
  ) {
    this.task = new LatestTask(scene, status);
    this.listing = new LatestTask(scene, status);
    this.choice.addEventListener("change", () => this.choose(this.choice.value));
    element("colour-range", HTMLFormElement).addEventListener("change", () => this.chooseRange());
    onSubmit("colour-range", () => this.chooseRange());
  }

  /** Lists the attributes. That waits until the panel is opened, so that a plain visit does not fetch them. */
  fill(): void {
    this.listing.run(
      async (signal) => {
        const arrays = await this.scene.client.table.arrays(signal);
        signal.throwIfAborted();
        const names = arrays
          .filter((array) => array.association === "feature")
          .flatMap((array) => array.min.map((_, component) => sourceName({ array, component })));
        this.choice.replaceChildren(this.choice.options[0], ...names.map((name) => new Option(name, name)));
        this.choice.value = this.shownName;
        showMessage("colour-message", names.length === 0 ? "This model has no attributes." : "");
      },
      (error) => showMessage("colour-message", messageOf(error), "error"),
    );
  }

  /** Applies the latest choice to a new archive. One that was still being read is not yet in the address. */
  followArchive(): void {
    if (!this.task.restart()) {
      this.followAddress();
    }
  }

  followAddress(): void {
    const { "color-by": name = "", "color-range": range } = this.addressBar.current;
    this.task.run(
      (signal) => this.apply(name, range, signal),
      (error) => {
        this.show(null, null);
        if (isReadFailure(error)) {
          this.status.notify(`The colours cannot be shown: ${messageOf(error)}`);
          return;
        }
        this.addressBar.change({ "color-by": undefined, "color-range": undefined });
        this.status.notify(ignored(`color-by=${name}`, messageOf(error)));
      },
    );
  }

  private choose(name: string, range?: Range): void {
    this.task.run(
      (signal) => this.apply(name, range, signal),
      (error) => {
        this.choice.value = this.shownName;
        showMessage("colour-message", messageOf(error), "error");
      },
    );
  }

  private chooseRange(): void {
    const range: Range = [this.low.valueAsNumber, this.high.valueAsNumber];
    if (this.low.value === "" || this.high.value === "") {
      this.choose(this.shownName);
    } else if (range[0] < range[1] && Number.isFinite(range[1] - range[0])) {
      this.choose(this.shownName, range);
    } else {
      showMessage("colour-message", "“From” must be less than “To”.", "error");
    }
  }

  private async apply(name: string, range: Range | undefined, signal: AbortSignal): Promise<void> {
    if (name === "") {
      this.show(null, null);
      this.addressBar.change({ "color-by": undefined, "color-range": undefined });
      return;
    }
    const { table, info } = this.scene.client;
    const source = findSource(await table.arrays(signal), name);
    const values = await table.values(source.array.name, signal);
    signal.throwIfAborted();
    const map = makeColourMap(source, info.features, range);
    this.show(map, featureColours(map, source, values));
    this.addressBar.change({ "color-by": name, "color-range": range });
  }

  private show(map: ColourMap | null, colours: Uint8Array | null): void {
    this.scene.renderer.setFeatureColours(colours);
    this.scene.requestDraw();
    showLegend(map);
    showMessage("colour-message", "");
    this.shownName = map?.title ?? "";
    this.choice.value = this.shownName;
    element("colour-button", HTMLElement).classList.toggle("in-use", map !== null);
    element("colour-range", HTMLElement).hidden = !map?.ramp;
    if (map?.ramp) {
      this.low.value = formatNumber(map.ramp.low);
      this.high.value = formatNumber(map.ramp.high);
    }
  }
}
