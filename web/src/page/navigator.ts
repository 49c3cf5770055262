import type { Vec3 } from "../mesh.js";
import { length, subtract } from "../vector.js";
import type { Address } from "./address.js";
import { centreOf } from "./camera/box.js";
import { frameBox, lookDownAt } from "./camera/framing.js";
import { facing, headingOf, screenCentre, type Viewpoint } from "./camera/viewpoint.js";
import { defaultFovDeg } from "./client-camera.js";
import type { Place } from "./place.js";
import type { Scene } from "./scene.js";
import type { Selection } from "./selection.js";

/** An address puts the camera in its place at once. The user's own requests fly there, so that they see the way. */
export type Travel = "jump" | "fly";

/** Sends the camera to the whole city, a feature or a place. */
export class CityNavigator {
  constructor(
    private readonly scene: Scene,
    private readonly selection: Selection,
  ) {}

  /** Goes to an address's eye and target. What it leaves out is filled in as by the command. */
  jumpToAddress({ eye, target, fov: fovYDeg = defaultFovDeg }: Address): void {
    const { bounds } = this.scene.client.info;
    if (eye) {
      const middle = centreOf(bounds);
      const northward: Vec3 = [eye[0], eye[1] + 1, eye[2]];
      const isInMiddle = length(subtract(middle, eye)) < 0.001;
      this.go({ eye, target: target ?? (isInMiddle ? northward : middle), fovYDeg }, "jump");
      return;
    }
    const whole = this.scene.overview(fovYDeg);
    this.go(target ? lookDownAt(target, bounds, whole) : whole, "jump");
  }

  showWholeCity(): void {
    this.go(this.scene.overview(this.view.fovYDeg), "fly");
  }

  turnNorth(): void {
    const { view, scene } = this;
    // On terrain, the target may lie in a hill or over a valley.
    const picked = scene.client.info.terrain && !scene.controller.isMoving ? scene.pick(screenCentre) : null;
    const pivot = picked?.point ?? view.target;
    this.go(facing(pivot, { ...headingOf(view), azimuth: 0 }, length(subtract(pivot, view.eye)), view.fovYDeg), "fly");
  }

  /** Multiplies the distance to what is at the centre of the picture. */
  zoom(factor: number): void {
    this.scene.controller.easeZoom(this.scene.pointUnder(screenCentre), factor);
    this.scene.requestFrame();
  }

  /** Selects and frames what has an id. It returns whether anything has. */
  async goToId(id: string, travel: Travel, signal: AbortSignal): Promise<boolean> {
    const { client } = this.scene;
    const found = await client.table.find(id, signal);
    if (found) {
      await this.selection.select(id, found.features, signal);
      this.go(frameBox(found.bounds, client.info.bounds, this.scene.aspect, this.view), travel);
    }
    return found !== null;
  }

  /** Looks down at a place. */
  async goToPlace([x, y]: Place, travel: Travel, signal: AbortSignal): Promise<void> {
    const { info } = this.scene.client;
    // Each pass loads finer tiles, and with them a better estimate of the ground's height.
    const maxPasses = 3;
    const closeEnoughM = 1;
    let aimedZ = Infinity;
    for (let pass = 0; pass < maxPasses; pass++) {
      const z = this.scene.groundAt(x, y).surfaceZ;
      if (Math.abs(z - aimedZ) < closeEnoughM) {
        return;
      }
      aimedZ = z;
      const view = lookDownAt([x, y, z], info.bounds, this.view);
      this.go(view, travel);
      await this.scene.rest();
      const hasUserMoved = this.scene.controller.view !== view;
      if (signal.aborted || hasUserMoved) {
        return;
      }
    }
  }

  private get view(): Viewpoint {
    return this.scene.controller.destination;
  }

  private go(view: Viewpoint, travel: Travel): void {
    if (travel === "fly") {
      this.scene.controller.flyTo(view);
    } else {
      this.scene.controller.jumpTo(view);
    }
    this.scene.requestFrame();
  }
}
