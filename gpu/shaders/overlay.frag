#version 460
// Lays a panel, whose alpha is premultiplied, over the picture.
layout(push_constant) uniform Panel { ivec2 corner; };
layout(set = 2, binding = 0) uniform sampler2D panel;
layout(location = 0) out vec4 colour;

void main() { colour = texelFetch(panel, ivec2(gl_FragCoord.xy) - corner, 0); }
