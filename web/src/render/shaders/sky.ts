/** What the city stands before without a sky, in linear light. */
export const backdrop = [0.075, 0.095, 0.12] as const;

/** The clear sky, the haze, and their light on a surface. */
export const daylight = /* glsl */ `
const vec3 SUNLIGHT = vec3(1.34, 1.15, 0.88);
const vec3 SKYLIGHT = vec3(0.30, 0.38, 0.56);
const vec3 BOUNCE = vec3(0.23, 0.205, 0.17);
const vec3 ZENITH = vec3(0.07, 0.22, 0.64);
const vec3 HORIZON = vec3(0.70, 0.82, 0.98);
const vec3 BACKDROP = vec3(${backdrop.join(", ")});
const float HAZE_M = 10000.0;
const float HAZE_HEIGHT_M = 450.0;

uniform vec2 uBrighterSky; // toward the side of the sky that gives more light

// sun is the share of the sunlight that arrives.
vec3 daylight(vec3 normal, float sun, bool photographic) {
  sun *= max(dot(normal, uToSun), 0.0);
#if WHITE_LIGHT
  // Colours that stand for values keep their hue, and a flat roof has the legend's.
  return vec3(0.5 * sun + 0.44 + dot(normal, vec3(0.044, -0.044, 0.26)));
#else
  vec3 around = mix(BOUNCE, SKYLIGHT, normal.z * 0.5 + 0.5) * (1.0 + dot(normal.xy, uBrighterSky));
  // A photograph has light and shade of its own, so gets less of ours.
  return photographic ? SUNLIGHT * (0.6 * sun) + 0.4 * around + 0.42 : SUNLIGHT * sun + around;
#endif
}

// The clear sky, which is also the colour of haze.
vec3 clearSky(vec3 direction) {
#if SKY
  float toward = clamp(dot(direction, uToSun), 0.0, 1.0);
  float glow = toward * toward;
  glow *= glow;
  float height = max(direction.z, 0.0);
  vec3 blue = mix(HORIZON, ZENITH, 1.25 * height / (height + 0.25));
  return blue + SUNLIGHT * (0.2 * glow + 0.0011 / (1.0004 - toward) * glow);
#else
  return BACKDROP;
#endif
}

// The colour of the haze before a point, and the share of the point's light that it replaces. It thins with height.
vec4 hazeBefore(vec3 point) {
#if HAZE
  float range = length(point);
  float eye = 1.0 + uEyeHeight / HAZE_HEIGHT_M;
  float end = 1.0 + max(uEyeHeight + point.z, 0.0) / HAZE_HEIGHT_M;
  float through = 1.0 / (1.0 + 0.5 * range / (HAZE_M * eye * end));
  return vec4(clearSky(point / range), 1.0 - through * through);
#else
  return vec4(0.0);
#endif
}
`;

/** Draws the sky and the ground plane, wherever there is no geometry. */
export const backgroundFragment = /* glsl */ `
const float FAR_M = 1e9;
const float GROUND_PATCH_M = 500.0;
const vec3 UP = vec3(0.0, 0.0, 1.0);

uniform mat3 uClipToRay;
uniform vec2 uEyeOnGround; // in the archive's frame
in vec2 vClip;
out vec4 outColour;

// Smooth noise from 0 to 1, with features a unit wide.
float valueNoise(vec2 p) {
  uvec2 cell = uvec2(ivec2(floor(p)));
  uvec4 h = (cell.x + uvec4(0, 1, 0, 1)) * 0x9e3779b1u ^ (cell.y + uvec4(0, 0, 1, 1)) * 0x85ebca6bu;
  vec4 corners = vec4(ivec4((h ^ h >> 15) * 0xc2b2ae35u >> 16)) * (1.0 / 65535.0);
  vec2 f = smoothstep(0.0, 1.0, fract(p));
  vec2 row = mix(corners.xy, corners.zw, f.y);
  return mix(row.x, row.y, f.x);
}

// Octaves of noise around zero. Those finer than a pixel, which is so wide, are left out.
float fractalNoise(vec2 p, float pixel, int octaves) {
  float sum = 0.0;
  float weight = 0.5;
  for (int i = 0; i < octaves && pixel < 0.5; i++) {
    sum += weight * (valueNoise(p) - 0.5) * min(2.0 - 4.0 * pixel, 1.0);
    p = mat2(1.68, 1.26, -1.26, 1.68) * p + 17.3;
    weight *= 0.55;
    pixel *= 2.1;
  }
  return sum;
}

// The sky with its thin, high cloud.
vec3 skyColour(vec3 direction) {
  vec3 clear = clearSky(direction);
#if SKY
  float height = max(direction.z, 0.0);
  float spread = 1.0 / (height + 0.12);
  float density = fractalNoise(direction.xy * spread * vec2(0.9, 1.4) + 3.0, 1.5 * uPixelAngle * spread * spread, 6);
  float cloud = 0.7 * smoothstep(0.02, 0.36, density) * smoothstep(0.01, 0.2, height);
  return mix(clear, max(clear, vec3(1.05, 1.02, 1.0)), cloud);
#else
  return clear;
#endif
}

// The ground is faintly mottled, or moving over it would not show.
vec3 groundColour(vec3 point) {
#if WHITE_LIGHT
  vec3 albedo = vec3(0.17, 0.18, 0.17);
#else
  float pixelM = dot(point, point) * uPixelAngle / uEyeHeight;
  float dry = fractalNoise((uEyeOnGround + point.xy) / GROUND_PATCH_M, pixelM / GROUND_PATCH_M, 5);
  vec3 albedo = vec3(0.15, 0.21, 0.095) + dry * vec3(0.075, 0.05, 0.025);
#endif
  // From so high that buildings are specks, they need a darker ground to stand out.
  albedo *= mix(1.0, 0.25, smoothstep(1000.0, 6000.0, uEyeHeight));
  vec4 haze = hazeBefore(point);
  return mix(albedo * daylight(UP, sunVisibility(point, UP), false), haze.rgb, haze.a);
}

void main() {
  vec3 direction = normalize(uClipToRay * vec3(vClip, 1.0));
  vec3 lit;
  if (GROUND == 1 && -direction.z * FAR_M > uEyeHeight) {
    lit = groundColour(direction * (uEyeHeight / -direction.z));
  } else {
    lit = skyColour(direction);
  }
  // Noise hides the steps in a gradient.
  float grain = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5;
  vec3 colour = sqrt(toneMap(lit)) + grain / 255.0;
  outColour = vec4(GAMMA_OUTPUT == 1 ? colour : colour * colour, 0.0);
}
`;
