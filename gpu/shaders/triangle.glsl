// Tells the rich fragment shader about a triangle, so that it can weigh the
// corners itself. Texture seams and corner arrays then split no vertex.
#include "extras.glsl"

// With r a pixel's clip position (x, y, 1), the weights of the second and third
// corners are r·second / r·plane and r·third / r·plane. The fourth components
// are the instance's dress, the triangle's number and the meshlet's.
struct Triangle {
  uvec4 plane, second, third;
  uvec4 paint[2];
};

// a, b and c are the corners' clip x, y and w.
Triangle describe(uint instance, uint header, uint t, vec3 a, vec3 b, vec3 c) {
  uint dress = frame.dressAt + instance * frame.dressWords;
  uint meshlet = (header - instances[instance].base) / HEADER_WORDS, firsts = extras[dress + DRESS_FIRSTS];
  if (firsts != 0) t += words[firsts + meshlet];
  Triangle triangle = Triangle(
    uvec4(floatBitsToUint(cross(b - a, c - a)), dress),
    uvec4(floatBitsToUint(cross(c - a, a)), t),
    uvec4(floatBitsToUint(cross(a, b - a)), meshlet),
    uvec4[2](uvec4(0), uvec4(0)));
  if (PAINTED) {
    uint at = extras[dress + DRESS_PAINTS] + 8 * t;
    triangle.paint = uvec4[2](uvec4(words3(at), words[at + 3]), uvec4(words3(at + 4), words[at + 7]));
  }
  return triangle;
}
