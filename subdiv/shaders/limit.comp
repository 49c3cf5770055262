#version 460
#extension GL_GOOGLE_include_directive : require
// Puts a node on the limit surface, gives it that surface's normal, and displaces it along
// the normal by the image. On a crease, the normal is the mean of those of its two sides.
#include "atlas.glsl"
#include "disk.glsl"
#include "weights.glsl"

#define limitNormal job.arrays[0]
#define uv job.arrays[1]

vec3 here;
vec3 spoke(uint node) { return get(position, node).xyz - here; }
float share(Facet f) { return f.quad ? 1.0 / 4.0 : 1.0 / 6.0; }
vec2 heading(float angle) { return vec2(cos(angle), sin(angle)); }

// The tangents are the Fourier modes of the ring that shrink least.
vec3 smoothNormal(float turns, out vec3 shift) {
  float n = 4.0 * turns, c = cos(2.0 * PI / n);
  float diagonal = 4.0 / (1.0 + c + cos(PI / n) * sqrt(18.0 + 2.0 * c));
  float quad = 1.0 / (n * (n + 5.0)), triangle = 0.5 / (6.0 * turns + 0.375 / loopWeight(6.0 * turns));
  mat2x3 tangents = mat2x3(0.0);
  float angle = 0.0;
  shift = vec3(0.0);
  for (uint k = 0; k < facets; k++) {
    Facet f = facet(k);
    vec3 ahead = spoke(f.next), across = spoke(f.across), behind = spoke(f.previous);
    vec2 from = heading(angle - PI), to = heading((angle += 2.0 * PI * share(f) / turns) - PI);
    tangents += 2.0 * (outerProduct(ahead, from) + outerProduct(behind, to)) + outerProduct(across, from + to) * (f.quad ? diagonal : 0.0);
    shift += f.quad ? quad * (2.0 * (ahead + behind) + across) : triangle * (ahead + behind);
  }
  return cross(tangents[0], tangents[1]);
}

// The normal of the facets from first up to the next sharp edge, which it returns as end.
// Its tangents run along the crease, and across it.
vec3 sideNormal(uint first, out uint end) {
  float turns = 0.0;
  for (end = first; end < first + facets; end++) {
    Facet f = facet(end % facets);
    if (end > first && sharpness(f) > 0.0) break;
    turns += share(f);
  }
  vec3 along = vec3(0.0), across = vec3(0.0);
  float angle = 0.0;
  for (uint k = first; k < end; k++) {
    Facet f = facet(k % facets);
    vec3 ahead = spoke(f.next), behind = spoke(f.previous);
    if (end == first + 1) return cross(ahead, behind);
    float wide = PI * share(f) / turns, from = sin(angle), to = sin(angle += wide), c = cos(wide), s = sin(wide);
    float ends = f.quad ? -(1.0 + c) * (1.0 + 2.0 * c) / s : 4.0 * (s - (1.0 + c) / s) / (1.0 + 2.0 * c);
    across += 2.0 * (from * ahead + to * behind) + (f.quad ? (from + to) * spoke(f.across) : vec3(0.0));
    vec3 edge = k == first ? ahead : k + 1 == end ? behind : vec3(0.0);
    along += k == first ? edge : -edge;
    across += ends * edge;
  }
  return cross(along, across);
}

void adjust() {
  here = get(position, centre).xyz;
  vec3 crease = border ? spoke(facet(facets - 1).previous) : vec3(0.0), shift = vec3(0.0), normal = vec3(0.0);
  uint sharp = uint(border), first = 0;
  float turns = 0.0;
  for (uint k = 0; k < facets; k++) {
    Facet f = facet(k);
    turns += share(f);
    if (sharpness(f) > 0.0 || border && k == 0) {
      crease += spoke(f.next);
      first = k;
      sharp++;
    }
  }
  if (pin > 0.0 || sharp > 2) { // a corner has no one normal
    for (uint k = 0; k < facets; k++) {
      Facet f = facet(k);
      normal += cross(unit(spoke(f.next)), unit(spoke(f.previous)));
    }
  } else if (sharp == 2) {
    shift = crease / 6.0;
    for (uint k = first; k < first + facets;) normal += unit(sideNormal(k, k));
  } else {
    normal = smoothNormal(turns, shift);
  }
  normal = unit(normal);
  float height = job.imageWidth > 0 ? parameters.x * image(chartValue(uv, facet(0)).xy) : 0.0;
  set(position, vec4(here + shift + height * normal, 1.0));
  set(limitNormal, vec4(normal, 0.0));
}
