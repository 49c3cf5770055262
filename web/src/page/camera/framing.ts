// These aim the camera as the native viewer does.

import type { Box, Vec3 } from "../../mesh.js";
import { add, scale, subtract } from "../../vector.js";
import { centreOf, diagonalOf } from "./box.js";
import { axesOf, degree, facing, headingOf, tanHalfFov, type Viewpoint } from "./viewpoint.js";

/** The pitch of a close view. It is steep enough to see over the houses across a street. */
const closeElevation = -42 * degree;

/** Returns the nearest viewpoint that sees all of one or more boxes from above, at an angle. */
export function overview(boxes: readonly Box[], aspect: number, fovYDeg: number): Viewpoint {
  const share = 0.92; // of the picture that the boxes fill
  // Nearly north reads like a map. The pitch is steep enough to show the plan, and shallow enough to show the walls.
  const heading = { azimuth: -8 * degree, elevation: -48 * degree };
  const { forward, right, up } = axesOf(heading);
  const whole = boxes.reduce(union);
  const centre = centreOf(whole);

  const reach = (direction: Vec3): number => {
    let most = -Infinity;
    for (const box of boxes) {
      const low = subtract(box.min, centre);
      const high = subtract(box.max, centre);
      const along = (axis: number): number => Math.max(direction[axis] * low[axis], direction[axis] * high[axis]);
      most = Math.max(most, along(0) + along(1) + along(2));
    }
    return most;
  };
  // Sliding two opposite sides of the frustum up to the boxes gives the nearest eye for them.
  const fit = (axis: Vec3, tan: number): { shift: Vec3; distance: number } => {
    const a = reach(subtract(axis, scale(forward, tan)));
    const b = reach(scale(add(axis, scale(forward, tan)), -1));
    return { shift: scale(axis, (a - b) / 2), distance: (a + b) / (2 * tan) };
  };
  const tan = share * tanHalfFov(fovYDeg);
  const across = fit(right, tan * aspect);
  const upright = fit(up, tan);
  const target = add(centre, add(across.shift, upright.shift));
  const distance = Math.max(across.distance, upright.distance) + Math.max(0.005 * diagonalOf(whole), 0.01);
  // The target slides along the line of sight to the boxes' own height, so that the camera can turn around it.
  const slideM = Math.max((centre[2] - target[2]) / forward[2], -distance / 2);
  return facing(add(target, scale(forward, slideM)), heading, distance + slideM, fovYDeg);
}

/** Returns the overview of a city on terrain. The eye stays above the bounds of both, so that no hill holds it. */
export function overviewOnTerrain(city: Box, bounds: Box, aspect: number, fovYDeg: number): Viewpoint {
  const clearanceM = 0.5;
  const view = overview([city], aspect, fovYDeg);
  const back = subtract(view.eye, view.target);
  return { ...view, eye: add(view.eye, scale(back, Math.max(bounds.max[2] + clearanceM - view.eye[2], 0) / back[2])) };
}

function union(a: Box, b: Box): Box {
  return {
    min: [Math.min(a.min[0], b.min[0]), Math.min(a.min[1], b.min[1]), Math.min(a.min[2], b.min[2])],
    max: [Math.max(a.max[0], b.max[0]), Math.max(a.max[1], b.max[1]), Math.max(a.max[2], b.max[2])],
  };
}

/** Returns a viewpoint that shows a box with its surroundings, from the same side as the given one. */
export function frameBox(box: Box, city: Box, aspect: number, from: Viewpoint): Viewpoint {
  const share = 0.45; // of the picture's shorter side that the box's bounding sphere fills
  const minRadiusM = 10; // so that a small object is seen with its neighbours
  const radius = Math.max(diagonalOf(box) / 2, Math.min(minRadiusM, diagonalOf(city) / 10), 0.001);
  const distance = radius * Math.hypot(1, 1 / (share * tanHalfFov(from.fovYDeg) * Math.min(aspect, 1)));
  return closeView(centreOf(box), distance, from);
}

/** Returns a viewpoint that looks down at a place, from the same side as the given one. */
export function lookDownAt(place: Vec3, city: Box, from: Viewpoint): Viewpoint {
  const halfHeightM = 170; // what half the picture's height covers: a few blocks
  const distance = Math.max(Math.min(halfHeightM, diagonalOf(city) / 2), 0.005) / tanHalfFov(from.fovYDeg);
  return closeView(place, distance, from);
}

function closeView(target: Vec3, distance: number, from: Viewpoint): Viewpoint {
  return facing(target, { azimuth: headingOf(from).azimuth, elevation: closeElevation }, distance, from.fovYDeg);
}
