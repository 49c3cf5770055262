import { expect, test } from "vitest";
import type { Box, Mesh, Vec3 } from "../../mesh.js";
import { length, subtract } from "../../vector.js";
import { CameraController } from "./controller.js";
import { overview, overviewOnTerrain } from "./framing.js";
import { groundAt, terrainAt } from "./ground.js";
import { headingOf, screenPointOf, type ScreenPoint, type Viewpoint } from "./viewpoint.js";

const start: Viewpoint = { eye: [0, -300, 200], target: [0, 0, 0], fovYDeg: 60 };

function controller(): CameraController {
  return new CameraController(start, {
    groundAt: () => ({ baseZ: 0, surfaceZ: 0 }),
    cityDiagonalM: () => 1000,
    prefersReducedMotion: () => false,
  });
}

const project = (view: Viewpoint, point: Vec3) => screenPointOf(view, point)!;

const near = ({ x, y }: ScreenPoint) => ({ x: expect.closeTo(x, 6), y: expect.closeTo(y, 6) });

test("the point that is held follows a pan, and keeps its place through an orbit and a zoom", () => {
  const camera = controller();
  const [from, to] = [
    { x: 0.2, y: 0.1 },
    { x: -0.3, y: 0.3 },
  ];
  const anchor = camera.pointUnder(from, null);
  expect(anchor[2]).toBeCloseTo(0);
  camera.pan(anchor, from, to);
  expect(project(camera.view, anchor)).toEqual(near(to));
  const distance = length(subtract(camera.view.eye, anchor));
  camera.orbit(anchor, 1, -0.3);
  camera.zoom(anchor, 0.5);
  expect(project(camera.view, anchor)).toEqual(near(to));
  expect(headingOf(camera.view).azimuth).toBeCloseTo(1);
  expect(length(subtract(camera.view.eye, anchor))).toBeCloseTo(distance / 2);
});

test("no run of movements takes the eye under the ground, or loses its direction", () => {
  let seed = 7;
  const random = () => (2 * (seed = (seed * 48271) % 0x7fffffff)) / 0x7fffffff - 1;
  const point = () => ({ x: random(), y: random() / 2 });
  const camera = controller();
  const moves = [
    (at: ScreenPoint) => camera.pan(camera.pointUnder(at, null), at, point()),
    (at: ScreenPoint) => camera.orbit(camera.pointUnder(at, null), 2 * random(), 2 * random()),
    (at: ScreenPoint) => camera.zoom(camera.pointUnder(at, null), 50 ** random()),
    (at: ScreenPoint) => camera.look(at, point()),
    () => camera.fly([random(), random(), random()], 2),
  ];
  for (let step = 0; step < 5000; step++) {
    moves[step % moves.length](point());
    expect(camera.view.eye[2]).toBeGreaterThan(0.49);
    expect(length(subtract(camera.view.eye, camera.view.target))).toBeGreaterThan(1);
  }
});

test("a flight ends exactly at its destination within two seconds", () => {
  const camera = controller();
  const to: Viewpoint = { eye: [5000, 0, 50], target: [5050, 0, 0], fovYDeg: 60 };
  camera.flyTo(to);
  camera.advance(0.5);
  expect([camera.isMoving, camera.destination]).toEqual([true, to]);
  camera.advance(1.5);
  expect([camera.isMoving, camera.view]).toEqual([false, to]);
});

test.each([0.5, 2])("the overview just holds the city at an aspect of %f", (aspect) => {
  const box: Box = { min: [1000, 2000, 0], max: [4000, 3000, 80] };
  const view = overview([box], aspect, 60);
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => {
    const [x, y, z] = [0, 1, 2].map((axis) => ((bits >> axis) & 1 ? box.max : box.min)[axis]);
    return project(view, [x, y, z]);
  });
  const reach = Math.max(...corners.flatMap(({ x, y }) => [Math.abs(x) / aspect, Math.abs(y)]));
  expect(reach).toBeGreaterThan(0.45);
  expect(reach).toBeLessThan(0.5);
  expect(view.target[2]).toBeCloseTo(40);
});

test("a point behind the eye is nowhere in the picture", () => {
  expect(screenPointOf(start, [0, -600, 400])).toBeNull();
});

test("the ground is the lowest surface at a place, or else the nearest tile's bottom", () => {
  const triangleAt = (z: number) => [0, 0, z, 10, 0, z, 0, 10, z + 10];
  const positions = Float32Array.from([...triangleAt(20), ...triangleAt(2)]);
  const mesh = { origin: [100, 100, 1], positions, triangleCount: 2 } as unknown as Mesh;
  const pieces = [{ bounds: { min: [100, 100, 3], max: [110, 110, 31] } as Box, mesh }];
  expect(groundAt(pieces, 101, 105, -1)).toEqual({ baseZ: 3, surfaceZ: 8 });
  expect(groundAt(pieces, 0, 0, -1)).toEqual({ baseZ: 3, surfaceZ: 3 });
  expect(groundAt([], 0, 0, -1)).toEqual({ baseZ: -1, surfaceZ: -1 });
});

test("the terrain is the lowest surface that faces up, and falls away beyond the city", () => {
  const slope = [0, 0, 2, 10, 0, 2, 0, 10, 12];
  const roof = [0, 0, 20, 10, 0, 20, 0, 10, 20];
  const floor = [0, 0, 0, 0, 10, 0, 10, 0, 0];
  const positions = Float32Array.from([...roof, ...floor, ...slope]);
  const mesh = { origin: [100, 100, 1], positions, triangleCount: 3 } as unknown as Mesh;
  const bounds: Box = { min: [100, 100, 1], max: [110, 110, 21] };
  expect(terrainAt([{ bounds, mesh }], bounds, 101, 105)).toBe(8);
  expect(terrainAt([{ bounds, mesh }], bounds, 90, 105)).toBeCloseTo(3, 1);
  expect(terrainAt([{ bounds, mesh }], bounds, 109, 109)).toBe(-Infinity);
});

test("coarse terrain lifts the camera at once, and it sinks back to its address as detail arrives", () => {
  const camera = controller();
  expect(camera.stayAbove(230, 0.016)).toBe(true);
  expect(camera.view.eye).toEqual([0, -300, 230.5]);
  expect(camera.stayAbove(230, 0.016)).toBe(false);
  let frames = 0;
  for (let z = 230.5; camera.stayAbove(198, 0.016); z = camera.view.eye[2], frames++) {
    expect(z - camera.view.eye[2]).toBeLessThan(4);
  }
  expect(frames).toBeLessThan(100);
  expect(camera.view).toBe(start);
});

test("a flight passes over a ridge, and still ends at its destination", () => {
  const camera = controller();
  const to: Viewpoint = { eye: [400, -300, 200], target: [400, 0, 0], fovYDeg: 60 };
  const ridgeAt = (x: number) => 500 - 2 * Math.abs(x - 200);
  camera.flyTo(to);
  while (camera.isMoving) {
    camera.advance(0.016);
    camera.stayAbove(ridgeAt(camera.view.eye[0]), 0.016);
    expect(camera.view.eye[2]).toBeGreaterThan(ridgeAt(camera.view.eye[0]));
  }
  expect(camera.view).toBe(to);
});

test("the overview of a village in the mountains is taken from above them", () => {
  const village: Box = { min: [0, 0, 0], max: [100, 100, 20] };
  const view = overviewOnTerrain(village, { min: [-900, -900, 0], max: [900, 900, 700] }, 2, 60);
  expect(view.eye[2]).toBeCloseTo(700.5);
  expect(view.target[2]).toBeCloseTo(10);
});
