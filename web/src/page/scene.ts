import type { Camera, Frame } from "../frame.js";
import type { Vec3 } from "../mesh.js";
import type { DrawOptions, Pick, Renderer } from "../render/index.js";
import type { Client } from "../streaming/client.js";
import { diagonalOf } from "./camera/box.js";
import { CameraController } from "./camera/controller.js";
import { overview, overviewOnTerrain } from "./camera/framing.js";
import { groundAt, terrainAt, type Ground } from "./camera/ground.js";
import type { ScreenPoint, Viewpoint } from "./camera/viewpoint.js";
import { clientCamera, defaultFovDeg } from "./client-camera.js";
import { describeFailure, showFailure } from "./failure.js";
import { revealPanelsAfterPicture } from "./reveal.js";
import type { Status } from "./status.js";
import { storedToken } from "./token.js";

/** A longer pause between two frames moves the camera no further, so that it does not leap after a stall. */
const longestStepS = 0.25;
/** The step of the first frame after a rest. */
const firstStepS = 1 / 60;

/**
 * A software renderer takes the processor from the workers that decode. While the camera stands still, it shows the
 * detail that has arrived no more often than this.
 */
const softwareIntervalMs = 1500;
/** Its time goes mostly to pixels, so until the view has settled it draws a preview with half as many each way. */
const softwarePreviewScale = 0.5;

/** What the rest of the page does in each frame. */
export interface SceneHooks {
  /** Moves the camera for the time since the last frame, and returns whether it will go on doing so. */
  steer(seconds: number): boolean;
  cameraMoved(view: Viewpoint): void;
  pictureDrawn(): void;
  archiveReplaced(): void;
}

/** The city on its canvas. It runs a frame only when the camera, the look or what has arrived has changed. */
export class Scene {
  readonly controller: CameraController;
  hooks: SceneHooks | null = null;

  private options: DrawOptions = {};
  private pixelError: number | undefined;
  private frame: Frame | null = null;
  private drawnView: Viewpoint | null = null;
  private mask: Uint8Array | null = null;
  private buildId: string;
  private isFrameRequested = false;
  private needsDraw = true;
  private wasFading = false;
  private hasNewDetail = false;
  private showsPreview = false;
  private drawnAtMs = -Infinity;
  private isContextLost = false;
  private hasStopped = false;
  private asksForToken = false;
  /** When the last frame began, if the camera has been moving ever since. */
  private lastFrameMs: number | null = null;
  private restWaiters: (() => void)[] = [];

  constructor(
    readonly canvas: HTMLCanvasElement,
    readonly client: Client,
    readonly renderer: Renderer,
    private readonly status: Status,
  ) {
    this.buildId = client.info.buildId;
    // A fade takes several frames, and a software renderer would take seconds over them.
    client.transitions = !renderer.isSoftware;
    const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
    this.controller = new CameraController(this.overview(defaultFovDeg), {
      groundAt: (x, y) => this.groundAt(x, y),
      cityDiagonalM: () => Math.max(diagonalOf(client.info.bounds), 0.01),
      prefersReducedMotion: () => reducedMotion.matches,
    });
    // The canvas fills the window, and zooming the page resizes that too.
    addEventListener("resize", () => this.requestDraw());
    canvas.addEventListener("webglcontextlost", () => this.setContextLost(true));
    canvas.addEventListener("webglcontextrestored", () => this.setContextLost(false));
    this.requestDraw();
  }

  get aspect(): number {
    return Math.max(this.canvas.clientWidth, 1) / Math.max(this.canvas.clientHeight, 1);
  }

  /** Returns the viewpoint that shows the whole city. */
  overview(fovYDeg: number): Viewpoint {
    const { cityBounds, bounds } = this.client.info;
    return cityBounds
      ? overviewOnTerrain(cityBounds, bounds, this.aspect, fovYDeg)
      : overview(this.client.districts, this.aspect, fovYDeg);
  }

  groundAt(x: number, y: number): Ground {
    const lowestZ = this.client.info.bounds.min[2];
    const terrainZ = this.terrainAt(x, y);
    if (terrainZ === -Infinity) {
      return groundAt(this.frame?.pieces ?? [], x, y, lowestZ);
    }
    const z = Math.max(terrainZ, lowestZ);
    return { baseZ: z, surfaceZ: z };
  }

  /** Changes some of the options with which the city is drawn. */
  setOptions(options: DrawOptions): void {
    this.options = { ...this.options, ...options };
    this.requestDraw();
  }

  /** Hides each feature whose byte is zero. Null shows all. */
  setFeatureMask(mask: Uint8Array | null): void {
    this.mask = mask;
    this.renderer.setFeatureMask(mask);
    this.requestDraw();
  }

  isHidden(feature: number): boolean {
    return this.mask?.[feature] === 0;
  }

  setPixelError(pixelError: number | undefined): void {
    this.pixelError = pixelError;
    this.requestDraw();
  }

  /** Returns what the last picture shows at a point. */
  pick({ x, y }: ScreenPoint): Pick | null {
    const { width, height } = this.canvas;
    return this.renderer.pick(width / 2 + x * height, (0.5 + y) * height);
  }

  pointUnder(pointer: ScreenPoint): Vec3 {
    return this.controller.pointUnder(pointer, this.pick(pointer)?.point ?? null);
  }

  /** Resolves once the camera stands still, and its view has loaded or failed to. */
  rest(): Promise<void> {
    this.requestFrame();
    return new Promise((resolve) => this.restWaiters.push(resolve));
  }

  /** Asks for a new picture, even if the camera and the city are as they were. */
  requestDraw(): void {
    this.needsDraw = true;
    this.requestFrame();
  }

  /** Asks for a frame, which draws if the camera has moved or the city has changed. */
  requestFrame(): void {
    if (this.isFrameRequested || this.hasStopped) {
      return;
    }
    this.isFrameRequested = true;
    if (!this.client.stats.error?.permanent) {
      this.status.setViewState("loading");
    }
    requestAnimationFrame((nowMs) => {
      this.isFrameRequested = false;
      try {
        this.runFrame(nowMs);
      } catch (error) {
        this.hasStopped = true;
        showFailure(describeFailure(error, false));
        this.status.setViewState("error");
      }
    });
  }

  private terrainAt(x: number, y: number): number {
    const { terrain, bounds } = this.client.info;
    return terrain ? terrainAt(this.frame?.pieces ?? [], bounds, x, y) : -Infinity;
  }

  /** In a new archive, the old numbers would colour, hide and highlight the wrong features. */
  private forgetFeatureNumbers(): void {
    this.renderer.setFeatureColours(null);
    this.setFeatureMask(null);
    this.setOptions({ selectedFeatures: [] });
  }

  private setContextLost(isLost: boolean): void {
    this.isContextLost = isLost;
    this.requestDraw();
  }

  private runFrame(nowMs: number): void {
    const seconds = this.lastFrameMs === null ? firstStepS : Math.min((nowMs - this.lastFrameMs) / 1000, longestStepS);
    const isSteered = this.hooks?.steer(seconds) ?? false;
    this.controller.advance(seconds);
    const frame = this.client.update(clientCamera(this.canvas, this.controller.view, this.pixelError));
    this.frame = frame;
    // This follows the update, so that no picture is taken from under the terrain that it shows.
    const [x, y] = this.controller.view.eye;
    const isLifted = this.controller.stayAbove(this.terrainAt(x, y), seconds);
    const isMoving = isSteered || isLifted || this.controller.isMoving;
    this.lastFrameMs = isMoving ? nowMs : null;
    this.noticeCameraMove();
    if (this.client.info.buildId !== this.buildId) {
      this.buildId = this.client.info.buildId;
      this.forgetFeatureNumbers();
      this.hooks?.archiveReplaced();
    }
    this.drawIfChanged(frame, clientCamera(this.canvas, this.controller.view, this.pixelError), nowMs);
    if (isMoving) {
      this.requestFrame();
    }
    this.report(frame, isMoving);
  }

  private noticeCameraMove(): void {
    if (this.controller.view !== this.drawnView) {
      this.drawnView = this.controller.view;
      this.needsDraw = true;
      this.hooks?.cameraMoved(this.drawnView);
    }
  }

  private drawIfChanged(frame: Frame, camera: Camera, nowMs: number): void {
    const isFading = frame.pieces.some(({ cover }) => cover[1] - cover[0] < 1);
    this.hasNewDetail ||= isFading || this.wasFading || frame.added.length + frame.removed.length > 0;
    this.wasFading = isFading;
    const isDetailFinal = frame.settled || this.client.stats.error !== null;
    const mayDrawDetail = !this.renderer.isSoftware || isDetailFinal || nowMs - this.drawnAtMs >= softwareIntervalMs;
    const replacesPreview = this.showsPreview && isDetailFinal;
    if (!this.needsDraw && !replacesPreview && !(this.hasNewDetail && mayDrawDetail)) {
      return;
    }
    this.showsPreview = this.renderer.isSoftware && !isDetailFinal;
    const drawnCamera = this.showsPreview ? scaled(camera, softwarePreviewScale) : camera;
    const { grid, terrain, bounds } = this.client.info;
    const lowlandZ = terrain ? bounds.min[2] : undefined;
    this.renderer.draw(frame, drawnCamera, { ...this.options, gridM: grid, lowlandZ });
    if (this.drawnAtMs === -Infinity) {
      this.canvas.classList.remove("blank");
      performance.mark("citylod:first-picture");
      void this.status.track(revealPanelsAfterPicture(this.canvas));
    }
    this.drawnAtMs = nowMs;
    this.needsDraw = false;
    this.hasNewDetail = false;
    this.hooks?.pictureDrawn();
  }

  private report(frame: Frame, isMoving: boolean): void {
    const { error, pending } = this.client.stats;
    const hasFailed = error?.permanent ?? false;
    // After any other failure, the parts of the city that are sound can still be visited.
    const wantsToken = error?.kind === "unauthorized";
    if (wantsToken !== this.asksForToken) {
      this.asksForToken = wantsToken;
      showFailure(wantsToken ? describeFailure(error, storedToken() !== null) : null);
    }
    this.status.setCondition(this.condition());
    this.status.setPending(pending);
    const isSettled = frame.settled && !error && !this.isFrameRequested && !this.isContextLost;
    this.status.setViewState(hasFailed ? "error" : isSettled ? "ready" : "loading");
    if (!isMoving && (frame.settled || hasFailed)) {
      this.restWaiters.splice(0).forEach((resolve) => resolve());
    }
  }

  private condition(): string {
    const { error, budgetLimited } = this.client.stats;
    if (this.isContextLost) {
      return "The browser has reset its graphics. Reload the page if the city does not come back.";
    }
    if (error?.permanent) {
      return `Some detail cannot be loaded: ${error.message}`;
    }
    if (error) {
      return "The connection is poor or lost. Still trying…";
    }
    return budgetLimited && this.frame?.settled ? "Detail is limited by the memory budget." : "";
  }
}

function scaled(camera: Camera, scale: number): Camera {
  return { ...camera, width: Math.ceil(scale * camera.width), height: Math.ceil(scale * camera.height) };
}
