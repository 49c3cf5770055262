#version 460
#extension GL_GOOGLE_include_directive : require
// Lights the recorded surfaces by sun and sky, and puts ground, haze and sky
// behind them. Colours are linear, with a gamma of two: close to sRGB, and a
// multiplication where sRGB needs a power.
#include "frame.glsl"

layout(set = 0, binding = 6) uniform usampler2D surfaces;
layout(set = 0, binding = 7) uniform sampler2D depths;
layout(location = 0) out vec4 colour;

const vec3 TO_SUN = normalize(vec3(-0.72, -0.36, 0.60)); // a south-westerly afternoon
const vec3 SUNLIGHT = vec3(1.30, 1.12, 0.86);
const vec3 SKYLIGHT = vec3(0.30, 0.38, 0.56);
const vec3 BOUNCE = vec3(0.19, 0.18, 0.16);
const vec3 GROUND = vec3(0.15, 0.215, 0.095);
const vec3 ZENITH = vec3(0.08, 0.24, 0.66);
const vec3 HORIZON = vec3(0.70, 0.82, 0.98);
const float HAZE_M = 10000.0, HAZE_HEIGHT_M = 450.0;

vec3 daylight(vec3 normal) {
  // The sky is brighter on the sun's side and a little to the east of it, which
  // tells apart two walls that are both in shade.
  float sky = 1.0 + dot(normal.xy, vec2(0.10, -0.30));
  return SUNLIGHT * max(dot(normal, TO_SUN), 0.0) + mix(BOUNCE, SKYLIGHT, normal.z * 0.5 + 0.5) * sky;
}

vec3 sky(vec3 ray) {
  float toward = max(dot(ray, TO_SUN), 0.0), glow = toward * toward;
  glow *= glow;
  float height = max(ray.z, 0.0);
  vec3 blue = mix(HORIZON, ZENITH, 1.25 * height / (height + 0.25));
  return blue + SUNLIGHT * (0.22 * glow + 0.0012 / (1.0004 - toward) * glow);
}

// The share of a surface's light that haze replaces. Haze thins with height,
// so a city seen from above stays clear.
float haze(float range, float rise) {
  float eye = 1.0 + max(frame.eyeHeight, 0.0) / HAZE_HEIGHT_M;
  float end = 1.0 + max(frame.eyeHeight + rise, 0.0) / HAZE_HEIGHT_M;
  float through = 1.0 / (1.0 + 0.5 * range / (HAZE_M * eye * end));
  return 1.0 - through * through;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = texelFetch(depths, pixel, 0).x;
  uvec2 surface = texelFetch(surfaces, pixel, 0).xy;
  vec3 normal = vec3(uvec3(surface.y, surface.y >> 10, surface.y >> 20) & 1023u) * (1.0 / 511.0) - 1.0;
  if (frame.shade == SHADE_NORMALS) {
    colour = vec4(depth > 0.0 ? normal * 0.5 + 0.5 : vec3(0.0), 1.0);
    return;
  }

  vec3 ray = frame.rayAtOrigin.xyz + frame.rayPerX.xyz * gl_FragCoord.x + frame.rayPerY.xyz * gl_FragCoord.y;
  float stretch = length(ray);
  ray *= 1.0 / stretch;

  // Neighbours of one colour differ a little in shade, or a terrace is one wall.
  vec4 paint = unpackUnorm4x8(surface.x);
  vec3 lit = paint.rgb * paint.rgb * (0.78 + 0.26 * paint.a) * daylight(normal);
  float range = frame.near * stretch / max(depth, 1e-20);
  if (depth == 0.0) {
    // From so high that buildings are specks, they need a darker ground to stand out.
    lit = GROUND * daylight(vec3(0.0, 0.0, 1.0)) * mix(1.0, 0.25, smoothstep(1000.0, 6000.0, frame.eyeHeight));
    range = frame.eyeHeight / max(-ray.z, 1e-12);
  }
  lit = mix(lit, sky(ray), depth == 0.0 && ray.z >= 0.0 ? 1.0 : haze(range, range * ray.z));

  vec3 over = max(lit - 0.6, 0.0); // highlights roll off instead of clipping
  float grain = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5; // hides the steps in the sky
  colour = vec4(sqrt(lit - over + over / (1.0 + 2.0 * over)) + grain / 255.0, 1.0);
}
