#version 460
#extension GL_GOOGLE_include_directive : require
// Builds one level of the depth pyramid. A texel holds the farthest depth under
// it, which with reversed depth is the smallest.
#include "frame.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
layout(push_constant) uniform Level { uint level; };
layout(set = 0, binding = 4, std430) buffer Pyramid { float pyramid[]; };
layout(set = 0, binding = 7) uniform sampler2D depths;

float below(uvec2 at) {
  uvec3 finer = frame.levels[level - 1].xyz;
  at = min(at, finer.yz - 1);
  return pyramid[finer.x + at.y * finer.y + at.x];
}

vec4 quad(uvec2 at) { return textureGather(depths, vec2(at * 2 + 1) / frame.size); }

void main() {
  uvec2 at = gl_GlobalInvocationID.xy;
  uvec3 layer = frame.levels[level].xyz;
  if (any(greaterThanEqual(at, layer.yz))) return;
  uvec2 a = at * 2, b = a + uvec2(1, 0), c = a + uvec2(0, 1), d = a + 1;
  vec4 four;
  if (level == 0) {
    four = min(min(quad(a), quad(b)), min(quad(c), quad(d)));
  } else {
    four = vec4(below(a), below(b), below(c), below(d));
  }
  pyramid[layer.x + at.y * layer.y + at.x] = min(min(four.x, four.y), min(four.z, four.w));
}
