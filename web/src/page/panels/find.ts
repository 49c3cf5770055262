import { create, element, messageOf, onSubmit, showMessage } from "../dom.js";
import { parseCoordinates } from "../latlon.js";
import type { PlaceMarker } from "../marker.js";
import type { CityNavigator } from "../navigator.js";
import type { Scene } from "../scene.js";
import { searchText, type Match } from "../search.js";
import type { LatestTask } from "../task.js";

/** A longer list would be slower to read than to narrow with another word. */
const maxMatches = 12;

/** The search field. It tries its text as an id, then as a place, and then as words of the attributes. */
export class FindPanel {
  private readonly field = element("find-text", HTMLInputElement);
  private readonly results = element("find-results", HTMLElement);

  constructor(
    private readonly scene: Scene,
    private readonly navigator: CityNavigator,
    private readonly marker: PlaceMarker,
    private readonly task: LatestTask,
    private readonly makeRoomForList: () => void,
  ) {
    onSubmit("find", () => {
      const query = this.field.value.trim();
      if (query !== "") {
        this.run((signal) => this.find(query, signal));
      }
    });
    this.field.addEventListener("input", () => {
      this.close();
      if (this.field.value === "") {
        marker.clear();
      }
    });
  }

  focus(): void {
    this.field.focus();
    this.field.select();
  }

  /** Takes the matches and the message away. It returns whether there were any. */
  close(): boolean {
    const wasOpen = element("find-message", HTMLElement).textContent !== "";
    showMessage("find-message", "");
    this.results.replaceChildren();
    return wasOpen;
  }

  private run(work: (signal: AbortSignal) => Promise<void>): void {
    this.close();
    this.task.run(work, (error) => showMessage("find-message", messageOf(error), "error"));
  }

  private async find(query: string, signal: AbortSignal): Promise<void> {
    if (await this.goToId(query, signal)) {
      return;
    }
    signal.throwIfAborted();
    const coordinates = parseCoordinates(query);
    if (coordinates) {
      const place = this.marker.show(coordinates);
      this.focusCity();
      await this.navigator.goToPlace(place, "fly", signal);
      return;
    }
    const matches = await searchText(this.scene.client.table, query, maxMatches + 1, signal);
    signal.throwIfAborted();
    if (matches.length === 0) {
      throw new Error(`nothing here has the id or the words “${query}”`);
    }
    if (matches.length > 1 || !(await this.goToId(matches[0].id, signal))) {
      this.list(matches);
    }
  }

  private async goToId(id: string, signal: AbortSignal): Promise<boolean> {
    const found = await this.navigator.goToId(id, "fly", signal);
    if (found) {
      this.marker.clear();
      this.focusCity();
    }
    return found;
  }

  /** This also puts a phone's keyboard away, which would hide what was found. */
  private focusCity(): void {
    this.scene.canvas.focus();
  }

  private list(matches: readonly Match[]): void {
    this.makeRoomForList();
    const summary = matches.length > maxMatches ? `The first ${maxMatches} matches` : `${matches.length} found`;
    showMessage("find-message", summary);
    for (const { id, text } of matches.slice(0, maxMatches)) {
      const button = create("button", text);
      button.append(create("small", id));
      button.addEventListener("click", () => this.run((signal) => this.choose(id, signal)));
      const item = create("li");
      item.append(button);
      this.results.append(item);
    }
  }

  private async choose(id: string, signal: AbortSignal): Promise<void> {
    if (!(await this.goToId(id, signal))) {
      throw new Error(`“${id}” has no shape to show`);
    }
  }
}
