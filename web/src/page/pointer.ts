import type { Vec3 } from "../mesh.js";
import { clamp } from "../vector.js";
import type { CameraController } from "./camera/controller.js";
import { shortestTurn } from "./camera/transition.js";
import type { ScreenPoint } from "./camera/viewpoint.js";

/** How far a pointer may move during a click or a tap, in CSS pixels. */
const clickSlop = { mouse: 4, touch: 10 };
/** The longest time and distance between the two halves of a double click or tap. */
const doubleClick = { ms: 350, pixels: 30 };
/** How far one of two fingers moves before the gesture is taken for a tilt or for a pinch, in CSS pixels. */
const gestureSlop = 12;
/** Radians, for a drag across the picture's height. */
const orbitPerHeight = Math.PI;
/** The share of the distance that is left after one notch of the wheel. */
const zoomPerNotch = 0.8;

/** What the pointer acts on. */
export interface PointerTarget {
  readonly canvas: HTMLCanvasElement;
  readonly controller: CameraController;
  pointUnder(pointer: ScreenPoint): Vec3;
  requestFrame(): void;
}

/** A position in the window, in CSS pixels. */
interface Position {
  readonly x: number;
  readonly y: number;
}

/** A button or a finger that is down. */
interface Contact {
  /** Where it was when the gesture began, when the camera last followed it, and now. */
  start: Position;
  followed: Position;
  latest: Position;
}

/** "undecided" is two fingers that have not yet moved enough to tell a tilt from a pinch. */
type Motion = "pan" | "orbit" | "look" | "undecided" | "pinch" | "tilt";

/** Moves the camera with a mouse, a pen or fingers, and reports clicks and taps. */
export class PointerControls {
  private readonly contacts = new Map<number, Contact>();
  private gesture: { motion: Motion; anchor: Vec3; mayBeClick: boolean } | null = null;
  private lastClick: { at: Position; timeMs: number } | null = null;
  private lastWheel: { at: Position; timeMs: number; toward: Vec3 } | null = null;

  constructor(
    private readonly target: PointerTarget,
    private readonly onClick: (pointer: ScreenPoint) => void,
  ) {
    const { canvas } = target;
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.move(event));
    canvas.addEventListener("pointerup", (event) => this.release(event));
    canvas.addEventListener("pointercancel", (event) => this.release(event));
    canvas.addEventListener("wheel", (event) => this.turnWheel(event), { passive: false });
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  private press(event: PointerEvent): void {
    if (event.button > 2 || this.contacts.size === 2) {
      return;
    }
    this.target.canvas.setPointerCapture(event.pointerId);
    this.target.controller.stop();
    const at = positionOf(event);
    this.contacts.set(event.pointerId, { start: at, followed: at, latest: at });
    if (this.contacts.size === 2) {
      this.begin("undecided", false);
    } else if (event.button === 1 || event.shiftKey) {
      this.begin("look", false);
    } else if (event.button === 2 || event.ctrlKey || event.metaKey) {
      this.begin("orbit", false);
    } else {
      this.begin("pan", true);
    }
  }

  /** Starts a gesture from where the contacts are now. */
  private begin(motion: Motion, mayBeClick: boolean): void {
    const contacts = [...this.contacts.values()];
    for (const contact of contacts) {
      contact.start = contact.latest;
      contact.followed = contact.latest;
    }
    const middle = midpoint(contacts[0].latest, contacts[contacts.length - 1].latest);
    this.gesture = { motion, mayBeClick, anchor: this.target.pointUnder(this.screenPoint(middle)) };
  }

  private move(event: PointerEvent): void {
    const contact = this.contacts.get(event.pointerId);
    const { gesture } = this;
    if (!contact || !gesture) {
      return;
    }
    contact.latest = positionOf(event);
    const slop = event.pointerType === "mouse" ? clickSlop.mouse : clickSlop.touch;
    gesture.mayBeClick &&= distance(contact.start, contact.latest) <= slop;
    const [first, second = first] = this.contacts.values();
    if (gesture.motion === "undecided") {
      gesture.motion = classify(first, second);
    }
    if (gesture.mayBeClick || gesture.motion === "undecided") {
      return;
    }
    this.follow(gesture.motion, gesture.anchor, first, second);
    first.followed = first.latest;
    second.followed = second.latest;
    this.target.canvas.classList.add("dragging");
    this.target.requestFrame();
  }

  /** Moves the camera after two contacts, which are one and the same for a drag. */
  private follow(motion: Exclude<Motion, "undecided">, anchor: Vec3, first: Contact, second: Contact): void {
    const { controller } = this.target;
    const from = this.screenPoint(midpoint(first.followed, second.followed));
    const to = this.screenPoint(midpoint(first.latest, second.latest));
    switch (motion) {
      case "pan":
        controller.pan(anchor, from, to);
        break;
      case "look":
        controller.look(from, to);
        break;
      case "orbit":
        controller.orbit(anchor, (to.x - from.x) * orbitPerHeight, (from.y - to.y) * orbitPerHeight);
        break;
      case "tilt":
        controller.orbit(anchor, 0, (from.y - to.y) * orbitPerHeight);
        break;
      case "pinch": {
        const spreadBefore = Math.max(distance(first.followed, second.followed), 1);
        const spreadNow = Math.max(distance(first.latest, second.latest), 1);
        const twist = shortestTurn(angle(first.followed, second.followed), angle(first.latest, second.latest));
        controller.zoom(anchor, spreadBefore / spreadNow);
        controller.orbit(anchor, -twist, 0);
        controller.pan(anchor, from, to);
      }
    }
  }

  private release(event: PointerEvent): void {
    if (!this.contacts.delete(event.pointerId)) {
      return;
    }
    if (this.contacts.size > 0) {
      this.begin("pan", false);
      return;
    }
    const { gesture } = this;
    this.gesture = null;
    this.target.canvas.classList.remove("dragging");
    if (gesture?.mayBeClick && event.type === "pointerup") {
      this.click(positionOf(event), event.timeStamp, gesture.anchor);
    }
  }

  private click(at: Position, timeMs: number, point: Vec3): void {
    const last = this.lastClick;
    if (last && timeMs - last.timeMs < doubleClick.ms && distance(last.at, at) < doubleClick.pixels) {
      this.lastClick = null;
      this.target.controller.easeZoom(point, 0.5);
      this.target.requestFrame();
      return;
    }
    this.lastClick = { at, timeMs };
    this.onClick(this.screenPoint(at));
  }

  private turnWheel(event: WheelEvent): void {
    event.preventDefault();
    const at = positionOf(event);
    // A touchpad sends many small events, and one pick serves them all.
    const last = this.lastWheel;
    const continues = last && event.timeStamp - last.timeMs < 200 && distance(last.at, at) === 0;
    const toward = continues ? last.toward : this.target.pointUnder(this.screenPoint(at));
    this.lastWheel = { at, timeMs: event.timeStamp, toward };
    this.target.controller.easeZoom(toward, zoomPerNotch ** -notchesOf(event));
    this.target.requestFrame();
  }

  private screenPoint(at: Position): ScreenPoint {
    const { left, top, width, height } = this.target.canvas.getBoundingClientRect();
    return { x: (at.x - left - width / 2) / height, y: (at.y - top - height / 2) / height };
  }
}

/** Two fingers side by side that go up or down together tilt. Any other movement pinches, twists and pans. */
function classify(first: Contact, second: Contact): Motion {
  const travels = [first, second].map((contact) => distance(contact.start, contact.latest));
  // The fingers' events come one after the other, so wait for the second finger unless it is evidently held still.
  const waitsForSecond = Math.min(...travels) < gestureSlop / 3 && Math.max(...travels) < 3 * gestureSlop;
  if (Math.max(...travels) < gestureSlop || waitsForSecond) {
    return "undecided";
  }
  const rises = [first, second].map((contact) => contact.latest.y - contact.start.y);
  const together = rises[0] * rises[1] > 0 && rises.every((rise, i) => Math.abs(rise) > 0.8 * travels[i]);
  const sideBySide = Math.abs(first.start.x - second.start.x) > Math.abs(first.start.y - second.start.y);
  return together && sideBySide ? "tilt" : "pinch";
}

/** Returns how far the wheel has turned away from the city. Browsers report a touchpad's pinch as Ctrl and wheel. */
function notchesOf(event: WheelEvent): number {
  const pixelsPerNotch = event.ctrlKey ? 25 : 100;
  const unitsPerNotch = [pixelsPerNotch, 3, 1][event.deltaMode]; // pixels, lines or pages
  return clamp(event.deltaY / unitsPerNotch, -10, 10);
}

function positionOf(event: MouseEvent): Position {
  return { x: event.clientX, y: event.clientY };
}

function midpoint(a: Position, b: Position): Position {
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
}

function distance(a: Position, b: Position): number {
  return Math.hypot(b.x - a.x, b.y - a.y);
}

/** Returns the direction from one position to another, clockwise on the screen. */
function angle(a: Position, b: Position): number {
  return Math.atan2(b.y - a.y, b.x - a.x);
}
