#version 460
#extension GL_GOOGLE_include_directive : require
// Records the surface at a pixel. Lighting comes later, once a pixel.
#ifdef MESH
#extension GL_EXT_mesh_shader : require
layout(location = 1) perprimitiveEXT flat in uvec4 face;
#else
layout(location = 1) flat in uvec4 face;
#endif
#include "normal.glsl"

layout(constant_id = 1) const bool FADING = false;
layout(location = 0) in vec3 cornerNormal;
layout(location = 0) out uvec2 surface; // colour and a shade for the feature; normal

// The 8 by 8 Bayer matrix.
uint dither(uvec2 pixel) {
  uint a = pixel.x ^ pixel.y, b = pixel.y;
  return (a & 1) << 5 | (b & 1) << 4 | (a & 2) << 2 | (b & 2) << 1 | (a & 4) >> 1 | (b & 4) >> 2;
}

void main() {
  if (FADING) {
    uint threshold = dither(uvec2(gl_FragCoord.xy));
    if (threshold < (face.w & 0xffu) || threshold >= face.w >> 8) discard;
  }
  vec3 normal = interpolated(face.x) ? cornerNormal * inversesqrt(dot(cornerNormal, cornerNormal) + 1e-20) : decodeNormal(face.x);
  uvec3 bits = uvec3((gl_FrontFacing ? normal : -normal) * 511.0 + 511.5);
  surface = uvec2(face.y & 0xffffffu | face.z * 0x9e3779b1u & 0xff000000u, bits.x | bits.y << 10 | bits.z << 20);
}
