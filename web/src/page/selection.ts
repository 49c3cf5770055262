import type { FeatureRecord } from "../table/index.js";
import type { AddressBar } from "./address-bar.js";
import type { ScreenPoint } from "./camera/viewpoint.js";
import { messageOf } from "./dom.js";
import { hideCard, showCard } from "./panels/card.js";
import type { Scene } from "./scene.js";
import type { Status } from "./status.js";
import { LatestTask } from "./task.js";

/** The features that are highlighted, and their card. */
export class Selection {
  /** Whatever may change the selection runs here, so that a slow search does not undo a later click. */
  readonly task: LatestTask;

  constructor(
    private readonly scene: Scene,
    private readonly addressBar: AddressBar,
    private readonly status: Status,
    private readonly onShown: () => void,
  ) {
    this.task = new LatestTask(scene, status);
  }

  /** Selects the feature at a point of the picture, or nothing if there is none. */
  pick(point: ScreenPoint): void {
    const feature = this.scene.pick(point)?.feature;
    if (feature === undefined) {
      this.clear();
      this.status.announce("Nothing is selected");
      return;
    }
    // The highlight need not wait for the attributes, but must not stand beside those of the last selection.
    this.clear();
    const { client } = this.scene;
    const { buildId } = client.info;
    this.scene.setOptions({ selectedFeatures: [feature] });
    this.task.run(
      async (signal) => {
        if (client.info.buildId !== buildId) {
          throw new Error("the city has changed since it was drawn; select again");
        }
        const record = await client.table.record(feature, signal);
        signal.throwIfAborted();
        this.show(record.id, [feature], record);
      },
      (error) => {
        this.clear();
        this.status.notify(`The attributes cannot be read: ${messageOf(error)}`);
      },
    );
  }

  /** Selects the features that an id stands for. */
  async select(id: string, features: readonly number[], signal: AbortSignal): Promise<void> {
    const record = await this.scene.client.table.record(features[0], signal);
    signal.throwIfAborted();
    this.scene.setOptions({ selectedFeatures: features });
    this.show(id, features, record);
  }

  /** Selects what has an id, without learning where it is. It returns whether anything has. */
  async selectId(id: string, signal: AbortSignal): Promise<boolean> {
    const features = await this.scene.client.table.featuresOf(id, signal);
    if (features.length > 0) {
      await this.select(id, features, signal);
    }
    return features.length > 0;
  }

  clear(): void {
    this.task.cancel();
    this.hide();
    this.addressBar.change({ find: undefined });
  }

  /** Takes the highlight and the card away, and leaves the address as it is. */
  hide(): void {
    this.scene.setOptions({ selectedFeatures: [] });
    hideCard();
  }

  private show(id: string, features: readonly number[], record: FeatureRecord): void {
    showCard(id, features.length, record);
    this.addressBar.change({ find: id });
    this.status.announce(`Selected ${record.type} ${id}`);
    if (features.every((feature) => this.scene.isHidden(feature))) {
      this.status.notify("The filter hides what was found.");
    }
    this.onShown();
  }
}
