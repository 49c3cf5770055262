// What both fragment shaders of the geometry share: their inputs, the fade
// between levels, and the writing of the G-buffer.
#ifdef MESH
#extension GL_EXT_mesh_shader : require
#define FLAT perprimitiveEXT flat
#else
#define FLAT flat
#endif
#include "frame.glsl"
#include "normal.glsl"
#include "variant.glsl"
#include "style.glsl"

layout(location = 0) in vec3 cornerNormal;
// The normal, the material, the feature, and the dither range and wall colour: see faceAt in scene.glsl.
layout(location = 1) FLAT in uvec4 face;

// The 8 by 8 Bayer matrix.
uint dither(uvec2 pixel) {
  uint a = pixel.x ^ pixel.y;
  uint b = pixel.y;
  return (a & 1) << 5 | (b & 1) << 4 | (a & 2) << 2 | (b & 2) << 1 | (a & 4) >> 1 | (b & 4) >> 2;
}

bool fadedOut() {
  uint threshold = dither(uvec2(gl_FragCoord.xy));
  return threshold < (face.w & 0xffu) || threshold >= (face.w >> 8 & 0xffu);
}

vec3 facingNormal() {
  vec3 normal = interpolated(face.x) ? cornerNormal * inversesqrt(dot(cornerNormal, cornerNormal) + 1e-20)
                                     : decodeNormal(face.x);
  return gl_FrontFacing ? normal : -normal;
}

const uint BAKED = 1u << 25; // shading.Baked

// Whether the material is the mean of a texture.
bool baked() { return (face.y & BAKED) != 0; }

bool highlighted() {
  uint at = frame.highlightsAt;
  if (face.z < styleData[at] || face.z > styleData[at + frame.highlights - 1]) return false;
  for (uint n = frame.highlights; n > 1; n -= n / 2) {
    if (styleData[at + n / 2] <= face.z) at += n / 2;
  }
  return styleData[at] == face.z;
}

// The lightness that leaves a colour as it is in light.frag.
const uint NEUTRAL_LIGHTNESS = 216;

// Set where the texels, and not the triangles, tell features apart. Those have the mean of the features' lightnesses.
bool showsManyFeatures = false;
const uint MEAN_LIGHTNESS = 128;

// Terrain is cut into many features, which must not show as a patchwork. It is known by the colour that the importer
// gives it, to within a step of the fitted colours.
bool isBareTerrain() {
  return all(lessThan(abs(unpackUnorm4x8(face.y).rgb * 255.0 - vec3(160, 170, 132)), vec3(14.5)));
}

// Unless their colour must be exact, features differ a little in lightness, or a terrace would look like one wall.
uint lightnessOf(bool photographic, bool exact) {
  if (photographic || exact) return NEUTRAL_LIGHTNESS << 24;
  return showsManyFeatures || isBareTerrain() ? MEAN_LIGHTNESS << 24 : face.z * 0x9e3779b1u & 0xff000000u;
}

#ifndef BLEND
layout(location = 0) out uvec2 gBuffer;

void writeGBuffer(uint colour, vec3 normal, bool photographic, bool exact) {
  uint lightness = lightnessOf(photographic, exact);
  uvec3 bits = uvec3(normal * 511.0 + 511.5);
  gBuffer = uvec2(PICKING ? face.z : colour & 0xffffffu | lightness,
                   bits.x | bits.y << 10 | bits.z << 20 | (photographic ? PHOTOGRAPHIC : 0));
  if (HIGHLIGHTING) gBuffer.y |= highlighted() ? HIGHLIGHTED : 0;
}
#endif
