// What every shader knows of the frame. Positions are metres from the eye.
// The layout is that of frameBlock in view.go.
layout(set = 0, binding = 0, std140) uniform Frame {
  mat4 toClip;
  mat4 toPreviousClip; // of the frame that built the depth pyramid
  vec4 sides[4];       // the frustum's inward normals
  vec4 rayAtOrigin, rayPerX, rayPerY; // a pixel's ray, scaled to unit depth
  vec2 size;           // pixels
  float near;
  float eyeHeight;     // above the ground plane
  float snap;          // the rasteriser's sub-pixel step
  uint cull;
  uint shade;
  uint hasPrevious;
  uvec4 levels[16];    // of the depth pyramid: first texel, width, height
} frame;

const uint CULL_FRUSTUM = 1, CULL_CONE = 2, CULL_OCCLUSION = 4;
const uint SHADE_NORMALS = 1;

// A texel of the pyramid's first level covers 4 by 4 pixels.
const int PYRAMID_SHIFT = 2;
