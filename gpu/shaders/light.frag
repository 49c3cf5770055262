#version 460
#extension GL_GOOGLE_include_directive : require
// Lights the recorded surfaces by sun and sky, and puts ground, haze and sky
// behind them. Colours are linear, with a gamma of two: close to sRGB, and a
// multiplication where sRGB needs a power.
#include "recorded.glsl"
#include "shelter.glsl"

layout(location = 0) out vec4 colour;

const vec3 SUNLIGHT = vec3(1.30, 1.12, 0.86);
const vec3 SKYLIGHT = vec3(0.30, 0.38, 0.56);
const vec3 BOUNCE = vec3(0.19, 0.18, 0.16);
const vec3 GRASS = vec3(0.15, 0.215, 0.095);
const vec3 ZENITH = vec3(0.08, 0.24, 0.66);
const vec3 HORIZON = vec3(0.70, 0.82, 0.98);
const vec3 BACKDROP = vec3(0.075, 0.095, 0.12);
const vec3 HIGHLIGHT = vec3(0.05, 0.75, 1.0);
const float HAZE_M = 10000.0, HAZE_HEIGHT_M = 450.0;

// sun and sky are the shares of each that arrive.
vec3 daylight(vec3 normal, float sun, float sky) {
  sun *= max(dot(normal, frame.sun[2].xyz), 0.0) * (0.7 + 0.3 * sky);
  // The sky is brighter on the sun's side and a little to the east of it, which
  // tells apart two walls that are both in shade.
  sky *= 1.0 + dot(normal.xy, vec2(0.10, -0.30));
  // Colours that stand for values keep their hue, and a flat roof has the legend's.
  if (WHITE_LIGHT) return vec3(0.6 * sun + (0.52 + 0.12 * normal.z) * sky);
  return SUNLIGHT * sun + mix(BOUNCE, SKYLIGHT, normal.z * 0.5 + 0.5) * sky;
}

vec3 skyColour(vec3 ray) {
  if (!SKY) return BACKDROP;
  float toward = max(dot(ray, frame.sun[2].xyz), 0.0), glow = toward * toward;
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

bool markedAt(ivec2 pixel) {
  pixel = clamp(pixel, ivec2(0), ivec2(frame.size) - 1);
  return texelFetch(depths, pixel, 0).x > 0.0 && (texelFetch(surfaces, pixel, 0).y & MARKED) != 0;
}

// Tints what is highlighted, and outlines it so that it shows on any colour and from afar.
vec3 highlight(ivec2 pixel, vec3 lit) {
  if (markedAt(pixel)) return mix(lit, HIGHLIGHT * (0.22 + 1.1 * lit.g), 0.85);
  bool beside = false;
  for (int i = 0; i < 4; i++) {
    ivec2 straight = ivec2(i & 1, 1 - (i & 1)) * (1 - (i & 2)) * frame.samples;
    beside = beside || markedAt(pixel + 2 * straight) || markedAt(pixel + straight + ivec2(-straight.y, straight.x));
  }
  return beside ? vec3(0.8, 1.6, 1.8) : lit;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = texelFetch(depths, pixel, 0).x;
  uvec2 surface = texelFetch(surfaces, pixel, 0).xy;
  vec3 normal = normalOf(surface.y);
  if (NORMALS) {
    colour = vec4(depth > 0.0 ? normal * 0.5 + 0.5 : vec3(0.0), 1.0);
    return;
  }

  vec4 paint = unpackUnorm4x8(surface.x);
  vec3 albedo = paint.rgb * paint.rgb * (0.78 + 0.26 * paint.a);
  if (depth == 0.0) {
    // From so high that buildings are specks, they need a darker ground to stand out.
    albedo = (WHITE_LIGHT ? vec3(0.17, 0.18, 0.17) : GRASS) * mix(1.0, 0.25, smoothstep(1000.0, 6000.0, frame.eyeHeight));
    normal = UP;
  }
  vec3 ray = rayAt(gl_FragCoord.xy);
  float reach = reachOf(depth, ray), sun = 1.0, sky = 1.0;
  vec3 point = ray * reach;
  if (SHADOWS) sun = sunReaching(point, normal);
  if (OCCLUSION && reach < FAR_M) sky = skyReaching(pixel, point, normal);
  float hazed = HAZE ? haze(length(point), point.z) : 0.0;
  vec3 lit = mix(albedo * daylight(normal, sun, sky), skyColour(normalize(ray)), reach < FAR_M ? hazed : 1.0);
  if (MARKING) lit = highlight(pixel, lit);

  vec3 over = max(lit - (WHITE_LIGHT ? 1.0 : 0.6), 0.0); // highlights roll off instead of clipping
  float grain = SKY || HAZE ? fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5 : 0.0; // hides the steps in a gradient
  colour = vec4(sqrt(lit - over + over / (1.0 + 2.0 * over)) + grain / 255.0, 1.0);
}
