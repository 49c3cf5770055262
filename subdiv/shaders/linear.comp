#version 460
#extension GL_GOOGLE_include_directive : require
// Leaves every array to be interpolated linearly or, without refinement, copied.
#include "atlas.glsl"
#include "disk.glsl"

void adjust() {}
