import { pickedCutOut, pickedTranslucent } from "../pick.js";

/**
 * The colour and alpha of a fragment. A chart of the atlas is filtered without reading any texel that is not wholly its
 * own, and anisotropically by trilinear samples along the footprint.
 */
export const material = /* glsl */ `
#if TEXTURED
const float OUTLINE_PIXELS = 1.5; // the widest that a magnified cut-out's outline is blurred

uniform highp sampler2D uAtlas;
uniform float uMaxTaps;

// One bilinear sample at p, which is in texels from the chart's corner.
vec4 chartSample(vec2 p, int level) {
  float shrink = 1.0 / float(1 << level);
  ivec2 first = (vChart.xy + (1 << level) - 1) >> level;
  ivec2 last = ((vChart.xy + abs(vChart.zw)) >> level) - 1;
  if (vChart.w < 0) {
    vec2 at = p * shrink - 0.5;
    vec2 f = fract(at);
    ivec2 cell = ivec2(floor(at));
    ivec2 a = first + (cell & (last - first));
    ivec2 b = first + (cell + 1 & (last - first));
    return mix(mix(texelFetch(uAtlas, a, level), texelFetch(uAtlas, ivec2(b.x, a.y), level), f.x),
               mix(texelFetch(uAtlas, ivec2(a.x, b.y), level), texelFetch(uAtlas, b, level), f.x), f.y);
  }
  vec2 at = clamp((vec2(vChart.xy) + p) * shrink, vec2(first) + 0.5, vec2(last) + 0.5);
  return textureLod(uAtlas, at / vec2(textureSize(uAtlas, 0) >> level), float(level));
}

vec3 toSRGB(vec3 c) { return mix(12.92 * c, 1.055 * pow(c, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, c)); }

// The sRGB colour and alpha of a pixel that steps by dx and dy in its chart. A chart that is
// narrower than two pixels fades to its mean.
vec4 chartColour(vec2 dx, vec2 dy, vec4 mean) {
  vec2 along = dot(dx, dx) > dot(dy, dy) ? dx : dy;
  float major = length(along) + 1e-9;
  float minor = abs(dx.x * dy.y - dx.y * dy.x) / major;
  float footprint = max(minor, major / uMaxTaps);
  int side = min(vChart.z, abs(vChart.w));
  float contrast = smoothstep(1.0, 2.0, float(side) / footprint);
  if (!has(MAPPED) || !(contrast > 0.0)) return mean;

  // Beyond the coarsest level, the chart may have no texel to itself.
  float coarsest = floor(log2(float(vChart.w < 0 ? side : (side + 1) / 2) + 0.5));
  float lod = clamp(log2(footprint), 0.0, coarsest);
  float between = fract(lod);
  float taps = clamp(ceil(major / max(footprint, 1.0) - 0.25), 1.0, uMaxTaps);
  along *= max(1.0 - max(footprint, 1.0) / major, 0.0) / max(taps - 1.0, 1.0);
  vec4 sum = vec4(0.0);
  for (float i = 0.0; i < taps; i++) {
    vec2 at = vTexel + along * (i - 0.5 * (taps - 1.0));
    vec4 c = chartSample(at, int(lod));
    if (between > 0.0) c = mix(c, chartSample(at, int(lod) + 1), between);
    sum += c;
  }
#if TRANSPARENT
  // The atlas's colours are premultiplied.
  float own = contrast * sum.a / taps;
  float alpha = own + (1.0 - contrast) * mean.a;
  vec3 straight = min(sum.rgb / max(sum.a, 1e-6), 1.0);
  return vec4(mix(mean.rgb, toSRGB(straight), own / max(alpha, 1e-6)), alpha);
#else
  return vec4(mix(mean.rgb, toSRGB(sum.rgb / taps), contrast), 1.0);
#endif
}

// Narrows the ramp that magnification makes of a cut-out's outline. An even alpha is not an outline, but the mean of
// holes that a coarse level is too blurred to show. texels is the length of a pixel in texels.
float sharpened(float alpha, float texels) {
  float slopePerTexel = length(vec2(dFdx(alpha), dFdy(alpha))) / (texels + 1e-9);
  float gain = max(1.0 / (OUTLINE_PIXELS * texels + 1e-9), 1.0);
  float sharp = clamp(0.5 + (alpha - 0.5) * gain, 0.0, 1.0);
  return has(CUT_OUT) ? mix(alpha, sharp, smoothstep(0.02, 0.1, slopePerTexel)) : alpha;
}

// It takes derivatives, so it comes before any discard.
vec4 materialColour() {
  vec2 dx = dFdx(vTexel);
  vec2 dy = dFdy(vTexel);
  vec4 colour = chartColour(dx, dy, vColour);
#if TRANSPARENT
  colour.a = sharpened(colour.a, max(length(dx), length(dy)));
#endif
  return has(RECOLOURED) ? vec4(vColour.rgb, colour.a) : colour;
}
#else
vec4 materialColour() { return vColour; }
#endif

// Transparent triangles are sorted among each other, so the rasteriser cannot cull some and keep others.
bool isCulled() { return TRANSPARENT == 1 && !gl_FrontFacing && !has(TWO_SIDED); }

// Whether a transparent fragment is highlighted: glass is, and a hole is not.
bool isTangible(float alpha) {
  return alpha > (has(CUT_OUT) ? min(${pickedCutOut}, 0.5 * vColour.a) : ${pickedTranslucent});
}
`;
