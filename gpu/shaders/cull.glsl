// Culls one group of meshlets in a workgroup, for both pipelines.
//
// The first pass draws what the previous frame's depth pyramid shows, and
// defers the rest. The second tests the deferred against the pyramid of what
// the first drew, so a wrong guess costs time but never a pixel.
#include "scene.glsl"

const uint GROUP = 64;
layout(local_size_x = GROUP) in;

const uint DRAWN = 0, OUTSIDE = 1, FACING_AWAY = 2, OCCLUDED = 3, DEFERRED = 4, ABSENT = 5;

layout(set = 0, binding = 2, std430) buffer Counters { uint counters[8]; }; // meshlets and triangles, by verdict
layout(set = 0, binding = 3, std430) buffer Deferred { uint deferred[]; };  // a bit for each meshlet
layout(set = 0, binding = 4, std430) readonly buffer Pyramid { float pyramid[]; };

shared uint tally[4]; // by verdict: meshlets << 16 | triangles
shared uint drawnBits[GROUP / 32], deferredBits[GROUP / 32];

bool outside(vec3 centre, vec3 extent) {
  bool beyond = false;
  for (int i = 0; i < 4; i++) {
    beyond = beyond || dot(frame.sides[i].xyz, centre) + dot(abs(frame.sides[i].xyz), extent) + frame.sides[i].w < 0.0;
  }
  return beyond;
}

// See Meshlet.FacesAway in package meshlets.
bool facesAway(uint header, vec3 toEye, float grid) {
  vec3 axis = uintBitsToFloat(words3(header + 8));
  float cosine = uintBitsToFloat(words[header + 11]), offset = uintBitsToFloat(words[header + 15]) * grid;
  float along = dot(axis, toEye), across = length(cross(axis, toEye));
  return cosine > 0.0 && along < cosine * length(toEye) && along * cosine + across * sqrt(1.0 - cosine * cosine) < offset;
}

// Whether the pyramid is nearer than depth all over a rectangle of its first
// level, judged at the finest level that takes no more than so many texels.
bool covered(ivec2 from, ivec2 to, float depth, int texels) {
  int level = 0;
  for (; (to.x - from.x + 1) * (to.y - from.y + 1) > texels; level++) {
    from >>= 1;
    to >>= 1;
  }
  uvec2 layer = frame.levels[level].xy;
  for (ivec2 at = from; at.y <= to.y; at = at.x < to.x ? ivec2(at.x + 1, at.y) : ivec2(from.x, at.y + 1)) {
    if (pyramid[layer.x + at.y * layer.y + at.x] <= depth) return false;
  }
  return true;
}

bool occluded(mat4 toClip, vec3 centre, vec3 extent) {
  vec3 middle = (toClip * vec4(centre, 1.0)).xyw;
  vec3 x = toClip[0].xyw * extent.x, y = toClip[1].xyw * extent.y, z = toClip[2].xyw * extent.z;
  float nearest = middle.z - abs(x.z) - abs(y.z) - abs(z.z);
  if (nearest <= frame.near) return false;

  vec2 lo = vec2(1e30), hi = vec2(-1e30);
  for (int i = 0; i < 8; i++) {
    vec3 corner = middle + ((i & 1) == 0 ? x : -x) + ((i & 2) == 0 ? y : -y) + ((i & 4) == 0 ? z : -z);
    lo = min(lo, corner.xy / corner.z);
    hi = max(hi, corner.xy / corner.z);
  }
  if (any(greaterThan(lo, vec2(1.0))) || any(lessThan(hi, vec2(-1.0)))) return false;
  ivec2 from = ivec2(clamp((lo * 0.5 + 0.5) * frame.size, vec2(0.0), frame.size - 1.0)) >> PYRAMID_SHIFT;
  ivec2 to = ivec2(clamp((hi * 0.5 + 0.5) * frame.size, vec2(0.0), frame.size - 1.0)) >> PYRAMID_SHIFT;

  // A few coarse texels settle most boxes. Seen from a street, though, boxes are
  // wide and low, and coarse texels reach past the roofs into the sky.
  const int FEW = 8, MANY = 128;
  float depth = frame.near / nearest * 1.0001; // a face must not hide itself by rounding
  return covered(from, to, depth, FEW) || covered(from, to, depth, MANY);
}

uint judge(Instance mesh, uint header) {
  vec3 lo = fromEye(mesh, words3(header)), hi = fromEye(mesh, words3(header + 4));
  float moved = uintBitsToFloat(words[header + 7]) * mesh.blend * mesh.grid;
  vec3 centre = (lo + hi) * 0.5, extent = (hi - lo) * 0.5 + moved;
  if (batch.pass == 0) {
    if ((frame.cull & CULL_FRUSTUM) != 0 && outside(centre, extent)) return OUTSIDE;
    if ((frame.cull & CULL_CONE) != 0 && moved == 0.0 && facesAway(header, frame.cullEye.xyz - centre, mesh.grid)) return FACING_AWAY;
    if (frame.hasPrevious == 0) return DRAWN;
  }
  if (!occluded(frame.toPyramid[batch.pass], centre, extent + vec3(0.0, 0.0, LIFT * mesh.grid))) return DRAWN;
  return batch.pass == 0 ? DEFERRED : OCCLUDED;
}

uint instanceOf(uint group) {
  uint first = batch.firstInstance;
  for (uint n = batch.instanceCount; n > 1; n -= n / 2) {
    if (instances[first + n / 2].firstGroup <= group) first += n / 2;
  }
  return first;
}

// A Meshlet is the one that an invocation has judged.
struct Meshlet {
  uint group, instance, header, triangles, verdict;
};

// cullGroup leaves a bit in drawnBits for each meshlet to draw.
Meshlet cullGroup() {
  uint lane = gl_LocalInvocationIndex, word = lane / 32, bit = 1u << lane % 32;
  if (lane < 4) tally[lane] = 0;
  if (lane < GROUP / 32) drawnBits[lane] = deferredBits[lane] = 0;
  barrier();

  uint group = batch.firstGroup + gl_WorkGroupID.x;
  Meshlet m = Meshlet(group, instanceOf(group), 0, 0, ABSENT);
  Instance mesh = instances[m.instance];
  uint number = (group - mesh.firstGroup) * GROUP + lane;
  m.header = mesh.firstHeader + number * HEADER_WORDS;
  if (batch.pass == 0 ? number < mesh.meshlets : (deferred[group * (GROUP / 32) + word] & bit) != 0) {
    m.triangles = words[m.header + 3] >> 8 & 0xffu;
    m.verdict = judge(mesh, m.header);
    if (m.verdict == DEFERRED) {
      atomicOr(deferredBits[word], bit);
    } else {
      atomicAdd(tally[m.verdict], 1u << 16 | m.triangles);
    }
    if (m.verdict == DRAWN) atomicOr(drawnBits[word], bit);
  }
  barrier();

  if (lane < 4 && tally[lane] != 0) {
    atomicAdd(counters[2 * lane], tally[lane] >> 16);
    atomicAdd(counters[2 * lane + 1], tally[lane] & 0xffffu);
  }
  if (lane < GROUP / 32 && batch.pass == 0) deferred[group * (GROUP / 32) + lane] = deferredBits[lane];
  return m;
}
