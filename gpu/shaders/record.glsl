// What both fragment shaders of the geometry share: their inputs, the fade
// between levels, and the recording of a surface.
#ifdef MESH
#extension GL_EXT_mesh_shader : require
#define FLAT perprimitiveEXT flat
#else
#define FLAT flat
#endif
#include "frame.glsl"
#include "normal.glsl"
#include "variant.glsl"
#include "extras.glsl"

layout(location = 0) in vec3 cornerNormal;
layout(location = 1) FLAT in uvec4 face;
layout(location = 0) out uvec2 recorded;

// The 8 by 8 Bayer matrix.
uint dither(uvec2 pixel) {
  uint a = pixel.x ^ pixel.y, b = pixel.y;
  return (a & 1) << 5 | (b & 1) << 4 | (a & 2) << 2 | (b & 2) << 1 | (a & 4) >> 1 | (b & 4) >> 2;
}

bool fadedOut() {
  uint threshold = dither(uvec2(gl_FragCoord.xy));
  return threshold < (face.w & 0xffu) || threshold >= face.w >> 8;
}

vec3 facingNormal() {
  vec3 normal = interpolated(face.x) ? cornerNormal * inversesqrt(dot(cornerNormal, cornerNormal) + 1e-20) : decodeNormal(face.x);
  return gl_FrontFacing ? normal : -normal;
}

const uint BAKED = 1u << 25; // shading.Baked

// Whether the material is the mean of a texture.
bool baked() { return (face.y & BAKED) != 0; }

bool highlighted() {
  uint at = frame.marksAt;
  if (face.z < extras[at] || face.z > extras[at + frame.marks - 1]) return false;
  for (uint n = frame.marks; n > 1; n -= n / 2) {
    if (extras[at + n / 2] <= face.z) at += n / 2;
  }
  return extras[at] == face.z;
}

// Unless their colour must be exact, neighbours differ a little in shade, or a terrace is one wall.
void record(uint colour, vec3 normal, bool pictured, bool exact) {
  uint lightness = pictured || exact ? 216u << 24 : face.z * 0x9e3779b1u & 0xff000000u;
  uvec3 bits = uvec3(normal * 511.0 + 511.5);
  recorded = uvec2(PICKING ? face.z : colour & 0xffffffu | lightness, bits.x | bits.y << 10 | bits.z << 20 | (pictured ? PICTURED : 0));
  if (MARKING) recorded.y |= highlighted() ? MARKED : 0;
}
