import type { Vec3 } from "../mesh.js";
import type { CameraController } from "./camera/controller.js";
import { distanceOf, screenCentre, tanHalfFov, type ScreenPoint } from "./camera/viewpoint.js";

// These set how the keys feel. They are round values.
const flyFasterWithShift = 5;
const orbitRadiansPerS = 1.2;
const panHeightsPerS = 0.7;
/** The factor by which the distance changes in a second. */
const zoomPerS = 5;
/** A tap counts as a press of at least this long, so that each one makes a visible step. */
const shortestPressS = 0.06;

/** The keys that fly are known by their place on the keyboard, and the others by what they type. */
const flyingCodes = ["KeyW", "KeyA", "KeyS", "KeyD", "KeyE", "KeyQ"];
const arrows = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"];
const zoomKeys = new Map([
  ["+", "ZoomIn"],
  ["=", "ZoomIn"],
  ["-", "ZoomOut"],
  ["_", "ZoomOut"],
]);

/** What the keys act on. */
export interface KeyboardTarget {
  readonly canvas: HTMLCanvasElement;
  readonly controller: CameraController;
  pointUnder(pointer: ScreenPoint): Vec3;
  requestFrame(): void;
}

/** Moves the camera while keys are held, and runs the commands of the others. */
export class KeyboardControls {
  /** The movements of the keys that are down, by the keys' codes. */
  private readonly held = new Map<string, string>();
  /** The movements whose keys have gone down since the last frame. */
  private readonly tapped = new Set<string>();
  private shift = false;
  /** The point that the keys orbit and zoom toward, for as long as they do nothing else. */
  private pivot: Vec3 | null = null;

  /** The commands are by the keys' names, in lower case. */
  constructor(
    private readonly target: KeyboardTarget,
    private readonly commands: ReadonlyMap<string, () => void>,
  ) {
    addEventListener("keydown", (event) => this.press(event));
    addEventListener("keyup", (event) => {
      this.held.delete(event.code);
      // Only while other keys are held, so that a quick Shift and arrow between two frames still orbits.
      if (this.held.size > 0) {
        this.shift = event.shiftKey;
      }
    });
    addEventListener("blur", () => this.held.clear());
    addEventListener("pointerdown", () => target.canvas.classList.remove("keyboard"));
  }

  /** Whether keys ask for the camera to move. */
  get isActive(): boolean {
    return this.held.size + this.tapped.size > 0;
  }

  private press(event: KeyboardEvent): void {
    const { target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) {
      // macOS reports no release of other keys while Command is down.
      this.held.clear();
      return;
    }
    if (!(target instanceof Element) || target.closest("dialog, #failure") || event.isComposing) {
      return;
    }
    const isOnCity = target === this.target.canvas || target === document.body;
    if (event.key === "Tab" || (isOnCity && (event.key === "Enter" || arrows.includes(event.key)))) {
      // The canvas then shows its focus and its centre. Those who fly by letters hold the mouse too, and need neither.
      this.target.canvas.classList.add("keyboard");
    }
    // A field keeps every key but Escape, and other controls keep those that type nothing.
    const isLetter = event.key.length === 1 && event.key !== " ";
    if (!(isOnCity || event.key === "Escape" || (isLetter && !target.closest("input, select")))) {
      return;
    }
    this.shift = event.shiftKey;
    const movement = movementOf(event);
    const command = this.commands.get(event.key.toLowerCase());
    if (movement) {
      event.preventDefault();
      this.startMovement(event, movement);
    } else if (command) {
      event.preventDefault();
      if (!event.repeat) {
        command();
      }
    }
  }

  private startMovement(event: KeyboardEvent, movement: string): void {
    if (!this.isActive) {
      this.pivot = null;
    }
    if (!event.repeat) {
      this.tapped.add(movement);
    }
    if (event.target === document.body) {
      this.target.canvas.focus();
    }
    this.held.set(event.code, movement);
    this.target.controller.stop();
    this.target.requestFrame();
  }

  /** Moves the camera as the keys have asked since the last frame. */
  advance(frameSeconds: number): void {
    if (!this.isActive) {
      return;
    }
    const seconds = this.tapped.size > 0 ? Math.max(frameSeconds, shortestPressS) : frameSeconds;
    const active = new Set([...this.held.values(), ...this.tapped]);
    this.tapped.clear();
    const axis = (positive: string, negative: string): number => +active.has(positive) - +active.has(negative);
    const { controller } = this.target;

    const flight: Vec3 = [axis("KeyD", "KeyA"), axis("KeyW", "KeyS"), axis("KeyE", "KeyQ")];
    const isFlying = flight.some((part) => part !== 0);
    if (isFlying) {
      controller.fly(flight, seconds * (this.shift ? flyFasterWithShift : 1));
      this.pivot = null;
    }

    const right = axis("ArrowRight", "ArrowLeft") * seconds;
    const up = axis("ArrowUp", "ArrowDown") * seconds;
    if (right !== 0 || up !== 0) {
      this.followArrows(right, up, isFlying);
    }

    const zoomOut = axis("ZoomOut", "ZoomIn") * seconds;
    if (zoomOut !== 0) {
      this.pivot ??= this.target.pointUnder(screenCentre);
      controller.zoom(this.pivot, zoomPerS ** zoomOut);
    }
  }

  /** The arrows steer a flight, orbit with Shift, and otherwise pan. */
  private followArrows(rightS: number, upS: number, isFlying: boolean): void {
    const { controller } = this.target;
    if (isFlying || this.shift) {
      const centre = isFlying ? controller.view.eye : (this.pivot ??= this.target.pointUnder(screenCentre));
      controller.orbit(centre, rightS * orbitRadiansPerS, upS * orbitRadiansPerS);
      return;
    }
    const metresPerS = panHeightsPerS * 2 * tanHalfFov(controller.view.fovYDeg) * distanceOf(controller.view);
    controller.slide(rightS * metresPerS, upS * metresPerS);
    this.pivot = null;
  }
}

function movementOf({ code, key }: KeyboardEvent): string | undefined {
  if (arrows.includes(key)) {
    return key;
  }
  return flyingCodes.includes(code) ? code : zoomKeys.get(key);
}
