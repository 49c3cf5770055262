import { SurfaceFlags } from "../../mesh.js";
import { depthBias, maxLevelBias, rankHash } from "../depth-bias.js";

/** What the vertex shader hands to the fragment shaders of surfaces. VARYING is `out` in one and `in` in the other. */
export const varyings = /* glsl */ `
const uint TWO_SIDED = ${SurfaceFlags.twoSided}u;
const uint CUT_OUT = ${SurfaceFlags.cutOut}u;
const uint TEXTURE_MEAN = ${SurfaceFlags.textureMean}u;
const uint MAPPED = ${SurfaceFlags.mapped}u;
const uint GAP_QUARTERS = ${SurfaceFlags.gaps}u;
const uint GROUND_PATTERN = ${SurfaceFlags.groundPattern}u;
const uint RECOLOURED = 256u;

// At an edge, a pixel's centre may lie far outside a thin triangle, where shadows and haze are not the triangle's.
centroid VARYING vec3 vPoint;
VARYING vec3 vNormal;
flat VARYING vec4 vColour;
flat VARYING uvec2 vFlagsAndFeature;
#if TEXTURED
VARYING vec2 vTexel; // from the chart's corner
flat VARYING ivec4 vChart;
#endif
#if FRAGMENT_DEPTH
VARYING float vClipZ;
#endif

uniform mat4 uToClip;

bool has(uint flag) { return (vFlagsAndFeature.x & flag) != 0u; }
`;

/** Places a piece's vertices, for the picture, for shadows and for picking. */
export const surfaceVertex = /* glsl */ `
layout(location = 0) in vec3 aPosition;
layout(location = 1) in ivec4 aNormalAndFlags;
layout(location = 2) in vec4 aColour;
layout(location = 3) in uint aFeature;
#if TEXTURED
layout(location = 4) in vec2 aUV;
layout(location = 5) in ivec4 aChart;
uniform vec2 uAtlasSize;
#endif

uniform vec3 uOrigin; // of the piece, from the eye

// What is highlighted is drawn over itself, by another program.
invariant gl_Position;

// See depth-bias.ts.
const float DEPTH_BIAS = ${depthBias};
const float MAX_LEVEL_BIAS = ${maxLevelBias};
uniform float uLevelBiasM;
uniform float uRoundingBias; // in normalised device depth, where the buffer is too coarse for those

bool isLevel() { return aNormalAndFlags.xyz == ivec3(0, 0, 127); }

float depthBias(vec3 point, float w) {
  // What is highlighted is drawn over itself, so it outranks everything.
  float rank = HIGHLIGHT == 1 ? 1.25 : float(int(aFeature * ${rankHash}u >> 25)) / 127.0;
  float levelBias = isLevel() ? min(uLevelBiasM / (abs(point.z) + 1e-9), MAX_LEVEL_BIAS) : 0.0;
  return rank * (uToClip[3].z * (DEPTH_BIAS + levelBias) + uRoundingBias * w);
}

// A rasteriser rounds a vertex to its grid of subpixels but keeps the depth, which tilts the triangle by more than
// those biases. So the vertex is rounded here, and takes the depth that its plane has at its new place.
const float MIN_COSINE = 0.02; // nearer to edge on, a normal of 8 bits says too little of the plane
uniform vec2 uSubpixels;       // from the middle of the picture to its sides
uniform mat3 uClipToRay;
uniform float uPixelAngle;

vec4 snapped(vec4 clip, vec3 point, vec3 normal) {
  vec2 subpixel = clip.xy * uSubpixels / (clip.w == 0.0 ? 1.0 : clip.w);
  vec2 shift = (round(subpixel) - subpixel) / uSubpixels * clip.w;
  float facing = dot(normal, point);
  // A level normal is exact, so it serves to within a quarter of a pixel of the horizon.
  float minCosine = isLevel() ? 0.25 * uPixelAngle : MIN_COSINE;
  float leastSquared = minCosine * minCosine * dot(normal, normal) * dot(point, point) + 1e-20;
  float nearer = dot(normal, uClipToRay * vec3(shift, 0.0)) * facing / max(facing * facing, leastSquared);
  return clip + vec4(shift, uToClip[3].z * nearer, 0.0);
}

#if FEATURE_STYLE
uniform highp sampler2D uFeatureColours, uFeatureMask;
uniform ivec2 uFeatureCounts; // of each of those

vec4 featureValue(highp sampler2D values, int count, vec4 otherwise) {
  if (aFeature >= uint(count)) return otherwise;
  int width = textureSize(values, 0).x;
  return texelFetch(values, ivec2(int(aFeature) % width, int(aFeature) / width), 0);
}
#endif

void main() {
  vPoint = aPosition + uOrigin;
  vNormal = vec3(aNormalAndFlags.xyz);
  vColour = aColour;
  vFlagsAndFeature = uvec2(aNormalAndFlags.w & 255, aFeature);
#if TEXTURED
  vTexel = aUV * uAtlasSize - vec2(aChart.xy);
  vChart = aChart;
#endif
  gl_Position = uToClip * vec4(vPoint, 1.0);
#if !SHADOW_CASTER
  gl_Position = snapped(gl_Position, vPoint, vNormal);
  gl_Position.z += depthBias(vPoint, gl_Position.w);
#endif
#if FRAGMENT_DEPTH
  vClipZ = gl_Position.z;
#endif

#if FEATURE_STYLE
  vec4 given = featureValue(uFeatureColours, uFeatureCounts.x, vec4(0.0));
  vColour.rgb = mix(vColour.rgb, given.rgb, given.a);
  vFlagsAndFeature.x |= given.a > 0.0 ? RECOLOURED : 0u;
  bool shown = featureValue(uFeatureMask, uFeatureCounts.y, vec4(1.0)).r > 0.0;
  if (!shown) gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
#endif
}
`;
