import type { AddressBar } from "./address-bar.js";
import { screenPointOf } from "./camera/viewpoint.js";
import { element } from "./dom.js";
import type { Coordinates } from "./latlon.js";
import { locate, type Place } from "./place.js";
import type { Scene } from "./scene.js";

/** The pin on a place that was found. The address holds it as `at`. */
export class PlaceMarker {
  private readonly pin = element("marker", SVGElement);
  private place: Place | null = null;

  constructor(
    private readonly scene: Scene,
    private readonly addressBar: AddressBar,
  ) {}

  /** Marks a place and returns it in metres. It throws if that is outside the city. */
  show(coordinates: Coordinates): Place {
    const { info, georeference } = this.scene.client;
    this.place = locate(coordinates, info.bounds, georeference);
    this.addressBar.change({ at: `${coordinates.first},${coordinates.second}` });
    this.followPicture();
    return this.place;
  }

  clear(): void {
    this.place = null;
    this.addressBar.change({ at: undefined });
    this.followPicture();
  }

  /** Stands the pin on the ground, whose height is better known as detail arrives. */
  followPicture(): void {
    const { place, scene, pin } = this;
    const point = place && screenPointOf(scene.controller.view, [...place, scene.groundAt(...place).surfaceZ]);
    const isInView = point !== null && Math.abs(point.x) <= scene.aspect / 2 && Math.abs(point.y) <= 0.5;
    pin.toggleAttribute("hidden", !isInView);
    if (isInView) {
      pin.style.left = `${100 * (0.5 + point.x / scene.aspect)}%`;
      pin.style.top = `${100 * (0.5 + point.y)}%`;
    }
  }
}
