import { AddressBar } from "./address-bar.js";
import { addressOfCamera, ignored, type Address } from "./address.js";
import { headingOf, screenCentre, type Viewpoint } from "./camera/viewpoint.js";
import { element, messageOf, onClick } from "./dom.js";
import { KeyboardControls } from "./keyboard.js";
import { parseCoordinates } from "./latlon.js";
import { PlaceMarker } from "./marker.js";
import { CityNavigator } from "./navigator.js";
import { showAbout, showHelpAbout } from "./panels/about.js";
import { ColourPanel } from "./panels/colour.js";
import { FilterPanel } from "./panels/filter.js";
import { FindPanel } from "./panels/find.js";
import { SunPanel } from "./panels/sun.js";
import { Toolbar } from "./panels/toolbar.js";
import { PointerControls } from "./pointer.js";
import type { Scene } from "./scene.js";
import { Selection } from "./selection.js";
import type { Status } from "./status.js";
import { isReadFailure, LatestTask } from "./task.js";

/** Connects the scene, the panels, the controls and the address. */
export class Viewer {
  private readonly addressBar: AddressBar;
  private readonly selection: Selection;
  private readonly navigator: CityNavigator;
  private readonly marker: PlaceMarker;
  private readonly find: FindPanel;
  private readonly colour: ColourPanel;
  private readonly filter: FilterPanel;
  private readonly sun: SunPanel;
  private readonly toolbar: Toolbar;
  private readonly placeTask: LatestTask;

  constructor(
    private readonly scene: Scene,
    private readonly status: Status,
  ) {
    this.addressBar = new AddressBar(status, (previous) => this.followEdit(previous));
    this.selection = new Selection(scene, this.addressBar, status, () => this.makeRoomForCard());
    this.navigator = new CityNavigator(scene, this.selection);
    this.marker = new PlaceMarker(scene, this.addressBar);
    this.find = new FindPanel(scene, this.navigator, this.marker, this.selection.task, () => this.toolbar.close());
    this.colour = new ColourPanel(scene, this.addressBar, status);
    this.filter = new FilterPanel(scene, this.addressBar, status);
    this.sun = new SunPanel(scene, this.addressBar);
    this.placeTask = new LatestTask(scene, status);
    this.toolbar = new Toolbar((name) => {
      this.find.close();
      if (name !== "sun") {
        this[name].fill();
      }
    });
    this.connectControls();
    showAbout(scene.client.info);
    this.followAddress(() => true);
  }

  private connectControls(): void {
    const { scene, navigator, selection, toolbar } = this;
    const showHelp = (): void => showHelpAbout(scene.client.info);
    const copyLink = (): void => void this.copyLink();
    onClick("home-button", () => navigator.showWholeCity());
    onClick("north-button", () => navigator.turnNorth());
    onClick("zoom-in-button", () => navigator.zoom(0.5));
    onClick("zoom-out-button", () => navigator.zoom(2));
    onClick("link-button", copyLink);
    onClick("help-button", showHelp);
    onClick("card-close", () => {
      selection.clear();
      scene.canvas.focus();
    });

    new PointerControls(scene, (pointer) => selection.pick(pointer));
    const commands = {
      enter: () => selection.pick(screenCentre),
      escape: () => this.closeOneThing(),
      home: () => navigator.showWholeCity(),
      n: () => navigator.turnNorth(),
      "/": () => this.find.focus(),
      g: () => this.find.focus(),
      k: () => toolbar.open("colour"),
      f: () => toolbar.open("filter"),
      c: copyLink,
      h: showHelp,
      "?": showHelp,
    };
    const keyboard = new KeyboardControls(scene, new Map(Object.entries(commands)));
    scene.hooks = {
      steer: (seconds) => {
        keyboard.advance(seconds);
        return keyboard.isActive;
      },
      cameraMoved: (view) => this.followCamera(view),
      pictureDrawn: () => this.marker.followPicture(),
      archiveReplaced: () => this.followArchive(),
    };
  }

  private followEdit(previous: Address): void {
    const hasChanged = (key: keyof Address): boolean => String(this.addressBar.current[key]) !== String(previous[key]);
    if (hasChanged("budget")) {
      // A client keeps the budget with which it was opened.
      this.status.setViewState("loading");
      location.reload();
    } else {
      this.followAddress(hasChanged);
    }
  }

  private followAddress(hasChanged: (key: keyof Address) => boolean): void {
    const address = this.addressBar.current;
    element("viewer", HTMLElement).dataset.overlay = address.overlay ?? "full";
    this.scene.setPixelError(address["pixel-error"]);
    this.sun.followAddress();
    if (hasChanged("color-by") || hasChanged("color-range")) {
      this.colour.followAddress();
    }
    if (hasChanged("filter")) {
      this.filter.followAddress();
    }
    this.navigator.jumpToAddress(address);
    const hasCamera = (address.eye ?? address.target) !== undefined;
    this.followPlace(!hasCamera);
    this.followSelection(!hasCamera && address.at === undefined);
  }

  private followPlace(looksAtIt: boolean): void {
    const { at = "" } = this.addressBar.current;
    this.placeTask.cancel();
    this.marker.clear();
    const coordinates = parseCoordinates(at);
    if (coordinates) {
      this.placeTask.run(
        async (signal) => {
          const place = this.marker.show(coordinates);
          if (looksAtIt) {
            await this.navigator.goToPlace(place, "jump", signal);
          }
        },
        (error) => this.status.notify(ignored(`at=${at}`, messageOf(error))),
      );
    }
  }

  private followSelection(framesIt: boolean): void {
    const { find: id } = this.addressBar.current;
    if (id === undefined) {
      this.selection.clear();
      return;
    }
    this.selection.task.run(
      async (signal) => {
        const found = framesIt ? this.navigator.goToId(id, "jump", signal) : this.selection.selectId(id, signal);
        if (!(await found)) {
          throw new Error("nothing here has that id");
        }
      },
      (error) => {
        if (isReadFailure(error)) {
          this.selection.hide();
          this.status.notify(`The selection cannot be shown: ${messageOf(error)}`);
          return;
        }
        this.selection.clear();
        this.status.notify(ignored(`find=${id}`, messageOf(error)));
      },
    );
  }

  /** Features have other numbers in a new archive, so all that goes by number is worked out again. */
  private followArchive(): void {
    showAbout(this.scene.client.info);
    this.toolbar.refresh();
    this.colour.followArchive();
    this.filter.followArchive();
    this.selection.hide();
    if (this.selection.task.restart()) {
      this.addressBar.change({ find: undefined });
    } else {
      this.followSelection(false);
    }
    this.status.notify("The city has been updated.");
  }

  private followCamera(view: Viewpoint): void {
    element("compass", SVGElement).style.rotate = `${-headingOf(view).azimuth}rad`;
    const address = this.addressBar.current;
    // A camera that came from the address stays there as it was written.
    if (view.eye !== address.eye || view.target !== address.target) {
      this.addressBar.change(addressOfCamera(view));
    }
  }

  /** A small screen hides the card behind an open panel. */
  private makeRoomForCard(): void {
    if (getComputedStyle(element("card", HTMLElement)).display === "none") {
      this.toolbar.close();
    }
  }

  /** Escape closes the matches, or else the panel, or else leaves a field, or else clears what was found. */
  private closeOneThing(): void {
    const isInField = document.activeElement instanceof HTMLInputElement;
    if (this.find.close()) {
      this.find.focus();
      return;
    }
    if (!this.toolbar.close() && !isInField) {
      this.selection.clear();
      this.marker.clear();
    }
    this.scene.canvas.focus();
  }

  private async copyLink(): Promise<void> {
    const link = this.addressBar.link();
    try {
      await navigator.clipboard.writeText(link);
      this.status.notify("Copied a link to this view.");
    } catch {
      // A page that is not served over HTTPS has no clipboard.
      prompt("Copy this link to the view:", link);
    }
  }
}
