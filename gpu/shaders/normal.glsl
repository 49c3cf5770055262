// Normals on the octahedral map of package shading.
const float NORMAL_STEPS = 255.0;
const uint INTERPOLATED = 0x80008000u; // a face that takes its corners' normals

vec3 decodeNormal(uint bits) {
  vec2 uv = vec2(int(bits << 16) >> 16, int(bits) >> 16);
  float z = NORMAL_STEPS - abs(uv.x) - abs(uv.y);
  uv += mix(vec2(-1.0), vec2(1.0), greaterThanEqual(uv, vec2(0.0))) * min(z, 0.0);
  return normalize(vec3(uv, z));
}
