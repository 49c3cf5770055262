import type { Camera } from "../frame.js";
import type { Vec3 } from "../mesh.js";
import { add, cross, dot, length, normalize, scale, subtract } from "../vector.js";

/** A map's sphere stretches the archive's metres by up to 0.7% more one way than the other, and this allows for it. */
const margin = 1.01;

/**
 * Returns a camera that sees all that a perspective matrix does, with pixels of the same size. A map with padding has
 * its axis off the picture's middle; the camera's picture is then larger.
 */
export function enclosingCamera(matrix: ArrayLike<number>, width: number, height: number): Camera {
  const row = (i: number): Vec3 => [matrix[i], matrix[4 + i], matrix[8 + i]];
  const [toX, toY, toW] = [row(0), row(1), row(3)];
  // The eye is where clip X, Y and W are all zero.
  const sum = add(
    add(scale(cross(toY, toW), matrix[12]), scale(cross(toW, toX), matrix[13])),
    scale(cross(toX, toY), matrix[15]),
  );
  const eye = scale(sum, -1 / dot(toX, cross(toY, toW)));

  const axisX = dot(toX, toW) / dot(toW, toW);
  const axisY = dot(toY, toW) / dot(toW, toW);
  const up = subtract(toY, scale(toW, axisY));
  const widening = margin * (1 + Math.abs(axisX));
  const heightening = margin * (1 + Math.abs(axisY));
  return {
    eye,
    target: add(eye, normalize(toW)),
    up: normalize(up),
    fovYDeg: (360 / Math.PI) * Math.atan((heightening * length(toW)) / length(up)),
    width: Math.ceil(width * widening),
    height: Math.ceil(height * heightening),
  };
}
