/** Lights a surface. Only its PARTIAL and TRANSPARENT variants discard. */
export const surfaceFragment = /* glsl */ `
const float NEUTRAL_LIGHTNESS = 216.0; // leaves a colour as it is
const float MEAN_LIGHTNESS = 128.0;
const vec3 HIGHLIGHT_COLOUR = vec3(0.05, 0.75, 1.0);

uniform bool uIsPattern;
uniform vec2 uAlphaRange; // of the fragments of this pass; if it goes beyond 1, they are drawn opaque
out vec4 outColour;

// What lights a fragment, whichever way it faces.
struct Shading {
  float lightness;
  bool photographic;
  vec4 haze;
};

// Terrain is cut into many features, which must not show as a patchwork. It is known by the colour that the importer
// gives it, to within a step of the fitted colours.
bool isBareTerrain() { return all(lessThan(abs(vColour.rgb * 255.0 - vec3(160, 170, 132)), vec3(14.5))); }

Shading shadingHere() {
  bool mapped = TEXTURED == 1 && has(MAPPED);
  bool photographic = has(TEXTURE_MEAN) || mapped && !uIsPattern;
  // Unless their colour must be exact, features differ a little in lightness, or a terrace would look like one wall.
  float lightness = float(int(vFlagsAndFeature.y * 0x9e3779b1u >> 24));
  lightness = mapped && has(GROUND_PATTERN) || isBareTerrain() ? MEAN_LIGHTNESS : lightness;
  lightness = photographic || has(RECOLOURED) ? NEUTRAL_LIGHTNESS : lightness;
  return Shading(0.78 + 0.26 / 255.0 * lightness, photographic, hazeBefore(vPoint));
}

vec3 shade(Shading shading, vec3 colour, vec3 normal, float sun) {
  vec3 lit = colour * colour * shading.lightness * daylight(normal, sun, shading.photographic);
#if HAZE
  lit = mix(lit, shading.haze.rgb, shading.haze.a);
#endif
#if HIGHLIGHT
  lit = mix(lit, HIGHLIGHT_COLOUR * (0.22 + 1.1 * lit.g), 0.85);
#endif
  return toneMap(lit);
}

#if PARTIAL
const float GAP_DEPTH = 0.7;
// The walls turn this far from the eye, to the left and to the right. Their mean normal is then a cylinder's.
const vec2 WALL_TURN = vec2(0.785, 0.619);

uniform vec2 uCover; // the values of the dither at which the piece is drawn
uniform vec3 uWallColour;

// Mixes in the gaps of a coarse triangle, each of which shows a wall or lets what lies behind through. The native
// renderer chooses for each sample, and this is its mean. Alpha is the share of the pixel that is covered.
vec4 withGaps(Shading shading, vec3 own) {
  float gaps = float(int(vFlagsAndFeature.x & GAP_QUARTERS)) / 64.0;
  float across = length(vPoint.xy) + 1e-9;
  float walls = gaps * min(GAP_DEPTH * across / max(-vPoint.z, 1e-12), 1.0);
  vec3 facing = vec3(-vPoint.xy / across, 0.0);
  vec3 aside = WALL_TURN.y * vec3(-facing.y, facing.x, 0.0);
  vec3 left = WALL_TURN.x * facing + aside;
  vec3 right = WALL_TURN.x * facing - aside;
  float sun = sunVisibility(vPoint, dot(aside, uToSun) > 0.0 ? left : right);
  vec3 colour = has(RECOLOURED) ? vColour.rgb : uWallColour;
  vec3 wall = 0.5 * (shade(shading, colour, left, sun) + shade(shading, colour, right, sun));
  float covered = 1.0 - gaps + walls;
  return vec4(mix(own, wall, walls / covered), covered);
}
#endif

#if FRAGMENT_DEPTH
// Without EXT_clip_control, the mapping from [-1, 1] would round away what reversed depth gains.
float reversedDepth() {
  // The pixel's centre may lie outside a triangle that is seen edge on, where its plane is at any depth.
  const float MAX_EXTRAPOLATION = 0.01;
  float inside = 1.0 / (uToClip * vec4(vPoint, 1.0)).w;
  return vClipZ * clamp(gl_FragCoord.w, inside * (1.0 - MAX_EXTRAPOLATION), inside * (1.0 + MAX_EXTRAPOLATION));
}
#endif

void main() {
  vec4 colour = materialColour();
#if PARTIAL
  float threshold = float(int(dither()));
  if (threshold < uCover.x || threshold >= uCover.y) discard;
#endif
#if TRANSPARENT && HIGHLIGHT
  if (isCulled() || !isTangible(colour.a)) discard;
#elif TRANSPARENT
  if (isCulled() || colour.a < uAlphaRange.x || colour.a >= uAlphaRange.y) discard;
#endif

  vec3 normal = vNormal * inversesqrt(dot(vNormal, vNormal) + 1e-20);
  normal = gl_FrontFacing ? normal : -normal;
  Shading shading = shadingHere();
  outColour = vec4(shade(shading, colour.rgb, normal, sunVisibility(vPoint, normal)), 1.0);
#if TRANSPARENT && !HIGHLIGHT
  outColour.a = uAlphaRange.y > 1.0 ? 1.0 : colour.a;
#elif PARTIAL && !HIGHLIGHT
  if (has(GAP_QUARTERS)) outColour = withGaps(shading, outColour.rgb);
#endif
#if GAMMA_OUTPUT
  outColour.rgb = sqrt(outColour.rgb);
#endif
#if FRAGMENT_DEPTH
  gl_FragDepth = reversedDepth();
#endif
}
`;

/** Draws into a shadow map. */
export const casterFragment = /* glsl */ `
void main() {
#if TRANSPARENT
  // The shadow filter weighs the four texels of this pattern equally, so it gives an even shade.
  if (materialColour().a <= (float(dither() >> 4) + 0.5) / 4.0) discard;
#endif
}
`;
