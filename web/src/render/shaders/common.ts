// The shaders follow those of the native renderer in gpu/shaders, whose constants they must keep. Positions are metres
// from the eye. Colours are linear with a gamma of two, which is close to sRGB.

/** What every fragment shader knows of the frame, and how it writes a colour. */
export const common = /* glsl */ `
uniform vec3 uToSun;
uniform float uPixelAngle;
uniform float uEyeHeight; // above the ground plane

// The 8 by 8 Bayer matrix.
uint dither() {
  uint b = uint(gl_FragCoord.y);
  uint a = uint(gl_FragCoord.x) ^ b;
  return (a & 1u) << 5 | (b & 1u) << 4 | (a & 2u) << 2 | (b & 2u) << 1 | (a & 4u) >> 1 | (b & 4u) >> 2;
}

// Highlights roll off instead of clipping.
vec3 toneMap(vec3 lit) {
  vec3 over = max(lit - (WHITE_LIGHT == 1 ? 1.0 : 0.6), 0.0);
  return lit - over + over / (1.0 + 2.0 * over);
}
`;
