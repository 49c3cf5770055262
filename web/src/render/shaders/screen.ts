/** One triangle that covers the picture. */
export const screenVertex = /* glsl */ `
uniform float uDepth;
out vec2 vClip;

void main() {
  vClip = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
  gl_Position = vec4(vClip, uDepth, 1.0);
}
`;

/** Copies the linear picture to the canvas. The picture's alpha marks what is highlighted. */
export const presentFragment = /* glsl */ `
const vec3 OUTLINE_COLOUR = vec3(0.8, 1.6, 1.8);

uniform highp sampler2D uPicture;
out vec4 outColour;

// The outline makes what is highlighted show on any colour, and from afar.
bool isBesideHighlight(ivec2 pixel) {
  ivec2 last = textureSize(uPicture, 0) - 1;
  ivec2 straight = ivec2(1, 0);
  float most = 0.0;
  for (int i = 0; i < 4; i++) {
    ivec2 turned = ivec2(-straight.y, straight.x);
    most = max(most, texelFetch(uPicture, clamp(pixel + 2 * straight, ivec2(0), last), 0).a);
    most = max(most, texelFetch(uPicture, clamp(pixel + straight + turned, ivec2(0), last), 0).a);
    straight = turned;
  }
  return most > 0.0;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 colour = texelFetch(uPicture, pixel, 0);
#if HIGHLIGHT
  if (isBesideHighlight(pixel)) colour.rgb = mix(toneMap(OUTLINE_COLOUR), colour.rgb, colour.a);
#endif
  outColour = vec4(sqrt(colour.rgb), 1.0);
}
`;
