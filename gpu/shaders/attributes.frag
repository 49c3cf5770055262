#version 460
#extension GL_GOOGLE_include_directive : require
// Writes the G-buffer for a surface that has a texture, is transparent, is coloured by its arrays or shows a debug
// view. With BLEND it writes the layers of blend.glsl instead. With CUSTOM, a user's function follows this text:
// see internal/usershader.
#include "gbuffer_write.glsl"
#include "gaps.glsl"
#include "texture.glsl"
#include "transparency.glsl"
#ifdef BLEND
#include "blend.glsl"
#endif

layout(set = 1, binding = 0, std430) readonly buffer Page { uint words[]; };

// See Triangle in triangle.glsl.
layout(location = 2) FLAT in uvec4 plane;
layout(location = 3) FLAT in uvec4 second;
layout(location = 4) FLAT in uvec4 third;
layout(location = 5) FLAT in uvec4 mapping0;
layout(location = 6) FLAT in uvec4 mapping1;

const uint SHADE_MESHLETS = 2;
const uint SHADE_TILES = 3;
const uint SHADE_CLASSES = 4;
const uint PATTERN = 1u << 30; // packed.PatternFlag
const uint GROUND = 1u << 15; // packed.GroundFlag
const uint NO_VALUE = 0x7fc00000u;

// The corners' weights on the triangle's plane, negative beyond its edges.
vec3 planeWeights() {
  vec3 r = vec3((gl_FragCoord.xy - frame.corner) / frame.size * 2.0 - 1.0, 1.0);
  float whole = dot(r, uintBitsToFloat(plane.xyz));
  vec2 w = vec2(dot(r, uintBitsToFloat(second.xyz)), dot(r, uintBitsToFloat(third.xyz)));
  w /= whole == 0.0 ? 1.0 : whole;
  return vec3(1.0 - w.x - w.y, w);
}

// The rasteriser rounds, so a pixel may lie just outside its triangle.
vec3 cornerWeights() {
  vec3 w = max(planeWeights(), 0.0);
  return w / (w.x + w.y + w.z);
}

bool hasValue(float x) { return (floatBitsToUint(x) & 0x7fffffffu) <= 0x7f800000u; }

// Input 0 is for colour-by, and the others are a user's.
vec4 interpolateInput(uint number, vec3 w) {
  uint slot = plane.w + ATTRIBUTE_INPUTS + 2 * number;
  uint shape = styleData[slot + 1];
  if (shape == 0) return vec4(uintBitsToFloat(shape | NO_VALUE));
  uint stride = shape & 0xffu;
  uint components = shape >> 8 & 0xffu;
  bool perCorner = shape >> 16 != 0;
  uint at = styleData[slot] + second.w * (perCorner ? 3 * stride : stride);
  vec4 value = vec4(0.0, 0.0, 0.0, 1.0);
  for (uint c = 0; c < 4; c++) {
    if (c < components) {
      float a = uintBitsToFloat(words[at + c]);
      if (perCorner) {
        float toSecond = uintBitsToFloat(words[at + stride + c]) - a;
        float toThird = uintBitsToFloat(words[at + 2 * stride + c]) - a;
        a += w.y * toSecond + w.z * toThird; // in this form, equal corners give exactly their value
      }
      value[c] = a;
    }
  }
  return value;
}

vec3 paletteColour(uint i) { return unpackUnorm4x8(styleData[1 + i]).rgb; }

// t runs from 0 at the first colour to 1 at the last.
vec3 paletteRamp(float t) {
  t = clamp(t, 0.0, 1.0) * float(frame.colours - 1);
  return mix(paletteColour(uint(t)), paletteColour(uint(ceil(t))), fract(t));
}

vec3 colourBy() {
  vec3 w = cornerWeights();
  bool categories = frame.rampScale == 0.0;
  // Between two categories lies no third: the nearest corner decides.
  if (categories) w = w.x >= max(w.y, w.z) ? vec3(1, 0, 0) : w.y >= w.z ? vec3(0, 1, 0) : vec3(0, 0, 1);
  float value = interpolateInput(0, w).x;
  if (!hasValue(value)) return unpackUnorm4x8(styleData[0]).rgb;
  if (categories) return paletteColour(uint(clamp(abs(value) + 0.5, 0.0, 4e9)) % frame.colours);
  return paletteRamp((value - frame.rampFrom) * frame.rampScale);
}

vec3 pointHere() {
  vec3 ray = rayAt(gl_FragCoord.xy - frame.corner);
  return SHADOW_CASTER ? ray + frame.rayPerDepth.xyz * gl_FragCoord.z : ray * (frame.near / gl_FragCoord.z);
}

vec3 randomColour(uint n) {
  n = (n + 1) * 0x9e3779b1u;
  n = (n ^ n >> 15) * 0x85ebca6bu;
  vec4 u = unpackUnorm4x8(n ^ n >> 13);
  vec3 hue = clamp(abs(fract(u.x + vec3(0.0, 2.0, 1.0) / 3.0) * 6.0 - 3.0) - 1.0, 0.0, 1.0);
  return mix(vec3(1.0), hue, 0.4 + 0.35 * u.y) * (0.7 + 0.25 * u.z);
}

vec3 debugColour() {
  uint tile = styleData[plane.w + ATTRIBUTE_TILE];
  if (frame.shade == SHADE_MESHLETS) return randomColour(tile * 7919 + third.w);
  if (frame.shade == SHADE_TILES) return randomColour(tile);
  if (frame.shade == SHADE_CLASSES) return paletteColour(!interpolated(face.x) ? 1 : face.x == SHARED_NORMALS ? 0 : 2);
  // The palette's colours are for 0, 1, 2, 4 and 8 pixels.
  float pixels = uintBitsToFloat(styleData[plane.w + ATTRIBUTE_ERROR]) / (length(pointHere()) * frame.pixelAngle);
  return paletteRamp((pixels < 1.0 ? pixels : 1.0 + log2(pixels)) / 4.0);
}

#ifdef CUSTOM
#include "custom.glsl"
#endif

void main() {
  vec3 colour = unpackUnorm4x8(face.y).rgb;
  float alpha = TRANSPARENT ? materialOpacity() : 1.0;
  vec3 normal = facingNormal();
  vec3 w = planeWeights();
  if (TEXTURED) {
    vec4 ab = uintBitsToFloat(mapping0);
    mat2 edges = mat2(ab.zw - ab.xy, uintBitsToFloat(mapping1.xy) - ab.xy);
    Chart chart = Chart(ivec2(mapping1.z & 0xffffu, mapping1.z >> 16),
                        ivec2(mapping1.w & 0x3fffu, mapping1.w >> 16 & 0x3fffu), mapping1.w >> 31 != 0);
    // Coarse derivatives give all of a quad one mip level, which some drivers assume.
    vec2 across = edges * dFdxCoarse(w.yz);
    vec2 down = edges * dFdyCoarse(w.yz);
    vec4 filtered = chartColour(chart, ab.xy + edges * w.yz, across, down, vec4(colour, alpha));
    colour = filtered.rgb;
    if (TRANSPARENT) alpha = sharpened(filtered.a, max(length(across), length(down)));
  }
  vec3 dx = dFdxCoarse(w);
  vec3 dy = dFdyCoarse(w);
  vec3 toEdge = abs(w) * inversesqrt(dx * dx + dy * dy + 1e-20);
  bool shows = true;
  if (GAPS) shows = applyGaps(colour, normal);
  if (COLOR_BY) colour = colourBy();
  if (DEBUG_VIEW) colour = debugColour();
  bool exact = COLOR_BY || DEBUG_VIEW;
#ifdef CUSTOM
  colour = customColour(colour, normal);
  exact = true;
#endif
  if (WIREFRAME) {
    float toEdgePixels = min(toEdge.x, min(toEdge.y, toEdge.z)) / float(frame.samples);
    colour *= mix(0.25, 1.0, smoothstep(0.2, 0.9, toEdgePixels));
  }
  if (FADING) {
    if (fadedOut()) discard;
  }
  if (GAPS) {
    if (!shows) discard;
  }
  if (TRANSPARENT) {
    if (!inThisPass(alpha)) discard;
  }
  bool photographic = baked() || TEXTURED && mapping1.w != 0 && (mapping1.w & PATTERN) == 0;
  showsManyFeatures = TEXTURED && (mapping1.w & GROUND) != 0;
#ifdef BLEND
  blendSurface(clamp(colour, 0.0, 1.0), alpha, pointHere(), normal, photographic, exact);
#else
  if (!SHADOW_CASTER && !NEAREST_LAYER) writeGBuffer(packUnorm4x8(vec4(colour, 0.0)), normal, photographic, exact);
#endif
}
