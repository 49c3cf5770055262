#version 460
#extension GL_GOOGLE_include_directive : require
// Catmull and Clark's rules among quads and Loop's among triangles, with the semi-sharp
// creases of DeRose, Kass and Truong. Where both kinds meet, each facet brings its own share.
#include "atlas.glsl"
#include "disk.glsl"
#include "weights.glsl"

// How far a rule moves the vertex, given its sharp edges: their count and the sum of their spokes.
vec4 shift(bool pinned, int sharp, vec4 crease, vec4 smoothing) {
  return pinned || sharp > 2 ? vec4(0.0) : sharp == 2 ? crease * 0.125 : smoothing;
}

vec4 vertexRule(uint array) {
  vec4 here = get(array, centre), quads = vec4(0.0), triangles = vec4(0.0), now = vec4(0.0), later = vec4(0.0);
  int sharpNow = 0, sharpLater = 0;
  vec2 fading = pin > 0.0 && pin <= 1.0 ? vec2(pin, 1.0) : vec2(0.0); // the sum and count of what turns smooth
  Facet last = facet(facets - 1);
  if (border) {
    now = later = get(array, last.previous) - here;
    sharpNow = sharpLater = 1;
  }
  float turns = 0.0, before = float(last.quad);
  for (uint k = 0; k < facets; k++) {
    Facet f = facet(k);
    vec4 spoke = get(array, f.next) - here;
    float quad = float(f.quad), s = sharpness(f);
    quads += 3.0 * (before + quad) * spoke;
    triangles += (2.0 - before - quad) * spoke;
    if (f.quad) quads += get(array, f.across) - here;
    turns += 2.0 + quad;
    before = quad;
    if (s > 0.0) {
      now += spoke;
      sharpNow++;
      if (s > 1.0) {
        later += spoke;
        sharpLater++;
      } else {
        fading += vec2(s, 1.0);
      }
    }
  }
  turns /= 12.0; // around the vertex, were the facets regular
  vec4 smoothing = quads / (64.0 * turns * turns) + triangles * 0.5 * loopWeight(6.0 * turns);
  return here + mix(shift(pin > 1.0, sharpLater, later, smoothing), shift(pin > 0.0, sharpNow, now, smoothing), fading.x / max(fading.y, 1.0));
}

vec4 edgeRule(uint array) {
  Facet left = facet(0);
  vec4 middle = (get(array, centre) + get(array, left.next)) * 0.5;
  float s = sharpness(left);
  if (s >= 1.0) return middle;
  Facet right = facet(1);
  vec4 wings = get(array, left.across) + get(array, left.previous) + get(array, right.next) + get(array, right.quad ? right.across : right.next);
  return middle + (wings * 0.25 - middle) * 0.25 * (1.0 - s);
}

void adjust() {
  if (kind == FACE) return;
  for (uint array = 0; array < nodeArrays; array++) set(array, kind == VERTEX ? vertexRule(array) : edgeRule(array));
}
