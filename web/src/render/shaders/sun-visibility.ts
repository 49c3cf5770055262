import { cascadeCount, casterReachM, rangeRatio } from "../cascades.js";

/** How much of the sun reaches a point, by percentage-closer filtering of the cascaded shadow maps. */
export const sunVisibility = /* glsl */ `
#if SHADOWS
const int CASCADES = ${cascadeCount};
const float RANGE_RATIO = float(${rangeRatio});
const float CASTER_REACH_M = float(${casterReachM});
// A point steps off its surface by the larger of these. Less lets a surface shade itself, and more detaches shadows.
const float NORMAL_OFFSET_TEXELS = 1.2;
const float NORMAL_OFFSET_PIXELS = 0.7;
// The shares of their ranges from which a cascade blends into the next, and the shadows fade out.
const float CASCADE_BLEND_FROM = 0.8;
const float SHADOW_FADE_FROM = 0.7;

uniform highp sampler2DArrayShadow uShadowMap;
uniform mat3 uSunAxes;
uniform vec4 uCascades[CASCADES]; // the centre in the sun's axes, and the radius
uniform int uFirstLayer;
uniform float uFirstRangeM, uShadowRangeM, uCascadeTexels;

// The lit share of a tent, four texels wide, around a point in the sun's axes.
float litInCascade(int i, vec3 point, vec3 normal, float pixelM) {
  float radius = uCascades[i].w;
  float texelM = 2.0 * radius / uCascadeTexels;
  point += normal * max(NORMAL_OFFSET_TEXELS * texelM, NORMAL_OFFSET_PIXELS * pixelM) - uCascades[i].xyz;
  float depth = (radius + CASTER_REACH_M - point.z - 0.5 * texelM) / (2.0 * radius + CASTER_REACH_M);
  vec2 layerAndDepth = vec2((uFirstLayer + i) % CASCADES, depth);

  // The texels weigh 1 - f, 2 - f, 1 + f and f. One bilinear comparison serves each pair.
  vec2 at = point.xy / texelM + 0.5 * uCascadeTexels - 0.5;
  vec2 f = fract(at);
  vec2 lowWeight = 3.0 - 2.0 * f;
  vec2 highWeight = 1.0 + 2.0 * f;
  vec2 low = (floor(at) - 0.5 + (2.0 - f) / lowWeight) / uCascadeTexels;
  vec2 high = (floor(at) + 1.5 + f / highWeight) / uCascadeTexels;
  vec4 lit = vec4(texture(uShadowMap, vec4(low, layerAndDepth)),
                  texture(uShadowMap, vec4(high.x, low.y, layerAndDepth)),
                  texture(uShadowMap, vec4(low.x, high.y, layerAndDepth)),
                  texture(uShadowMap, vec4(high, layerAndDepth)));
  vec2 rows = lit.xz * lowWeight.x + lit.yw * highWeight.x;
  return (rows.x * lowWeight.y + rows.y * highWeight.y) / 16.0;
}

float sunVisibility(vec3 point, vec3 normal) {
  float range = length(point);
  if (range >= uShadowRangeM || dot(normal, uToSun) <= 0.0) return 1.0;
  int i = 0;
  float served = uFirstRangeM;
  for (int next = 1; next < CASCADES; next++) {
    i = range > served ? next : i;
    served *= range > served ? RANGE_RATIO : 1.0;
  }
  point *= uSunAxes;
  normal *= uSunAxes;
  float lit = litInCascade(i, point, normal, range * uPixelAngle);
  float toNext = smoothstep(CASCADE_BLEND_FROM, 1.0, range / served);
  if (toNext > 0.0 && i + 1 < CASCADES) {
    lit = mix(lit, litInCascade(i + 1, point, normal, range * uPixelAngle), toNext);
  }
  return mix(lit, 1.0, smoothstep(SHADOW_FADE_FROM, 1.0, range / uShadowRangeM));
}
#else
float sunVisibility(vec3 point, vec3 normal) { return 1.0; }
#endif
`;
