#version 460
#extension GL_GOOGLE_include_directive : require
// Records a surface of plain colour. Lighting comes later, once a pixel.
#include "record.glsl"

void main() {
  if (FADING) {
    if (fadedOut()) discard;
  }
  if (!CASTING) record(face.y, facingNormal(), baked(), false);
}
