// Borrows a context whose state is another's.
import { setEnabled } from "./device.js";
import { textureUnits } from "./programs.js";

type GL = WebGL2RenderingContext;

/** Where the host draws. */
export interface HostTarget {
  readonly width: number;
  readonly height: number;
  /** Binds its framebuffer again, with its viewport, scissor test and range of depths. */
  readonly bind: () => void;
}

/** Puts back one part of the state. */
type Restore = () => void;

/** Runs `draw` with the state that the renderer assumes, and then puts back all that the renderer changes. */
export function withHostState(gl: GL, draw: (target: HostTarget) => void): void {
  const framebuffer = gl.getParameter(gl.DRAW_FRAMEBUFFER_BINDING) as WebGLFramebuffer | null;
  const [x, y, width, height] = gl.getParameter(gl.VIEWPORT) as Int32Array;
  const [near, far] = gl.getParameter(gl.DEPTH_RANGE) as Float32Array;
  const hasScissor = gl.isEnabled(gl.SCISSOR_TEST);
  const bind = (): void => {
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, framebuffer);
    gl.viewport(x, y, width, height);
    gl.depthRange(near, far);
    setEnabled(gl, gl.SCISSOR_TEST, hasScissor);
  };
  const restores = [bind, ...saveSettings(gl), ...resetCapabilities(gl), ...resetUnpacking(gl), ...resetTextures(gl)];
  gl.depthRange(0, 1);
  gl.depthMask(true);
  gl.colorMask(true, true, true, true);
  gl.frontFace(gl.CCW);
  try {
    draw({ width, height, bind });
  } finally {
    for (const restore of restores.reverse()) restore();
  }
}

/** Reads parameters, and returns what passes them to their setter. */
function saved<Values extends unknown[]>(gl: GL, names: GLenum[], set: (...values: Values) => void): Restore {
  const values = names.map((name): unknown => gl.getParameter(name)) as Values;
  return () => set(...values);
}

function saveSettings(gl: GL): Restore[] {
  const blendFactors = [gl.BLEND_SRC_RGB, gl.BLEND_DST_RGB, gl.BLEND_SRC_ALPHA, gl.BLEND_DST_ALPHA];
  return [
    saved(gl, [gl.CURRENT_PROGRAM], gl.useProgram.bind(gl)),
    saved(gl, [gl.VERTEX_ARRAY_BINDING], gl.bindVertexArray.bind(gl)),
    saved(gl, [gl.ARRAY_BUFFER_BINDING], gl.bindBuffer.bind(gl, gl.ARRAY_BUFFER)),
    saved(gl, [gl.ACTIVE_TEXTURE], gl.activeTexture.bind(gl)),
    saved(gl, [gl.DEPTH_FUNC], gl.depthFunc.bind(gl)),
    saved(gl, [gl.DEPTH_WRITEMASK], gl.depthMask.bind(gl)),
    saved(gl, [gl.COLOR_WRITEMASK], (mask: [boolean, boolean, boolean, boolean]) => gl.colorMask(...mask)),
    saved(gl, [gl.CULL_FACE_MODE], gl.cullFace.bind(gl)),
    saved(gl, [gl.FRONT_FACE], gl.frontFace.bind(gl)),
    saved(gl, [gl.POLYGON_OFFSET_FACTOR, gl.POLYGON_OFFSET_UNITS], gl.polygonOffset.bind(gl)),
    saved(gl, [gl.BLEND_EQUATION_RGB, gl.BLEND_EQUATION_ALPHA], gl.blendEquationSeparate.bind(gl)),
    saved(gl, blendFactors, gl.blendFuncSeparate.bind(gl)),
  ];
}

function resetCapabilities(gl: GL): Restore[] {
  const tests = [gl.DEPTH_TEST, gl.SCISSOR_TEST, gl.STENCIL_TEST, gl.CULL_FACE];
  return [...tests, gl.BLEND, gl.POLYGON_OFFSET_FILL, gl.SAMPLE_ALPHA_TO_COVERAGE].map((capability) => {
    const wasEnabled = gl.isEnabled(capability);
    gl.disable(capability);
    return () => setEnabled(gl, capability, wasEnabled);
  });
}

function resetUnpacking(gl: GL): Restore[] {
  const conversions = [gl.UNPACK_FLIP_Y_WEBGL, gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL];
  const layout = [gl.UNPACK_ALIGNMENT, gl.UNPACK_ROW_LENGTH, gl.UNPACK_SKIP_ROWS, gl.UNPACK_SKIP_PIXELS];
  const restoreBuffer = saved(gl, [gl.PIXEL_UNPACK_BUFFER_BINDING], gl.bindBuffer.bind(gl, gl.PIXEL_UNPACK_BUFFER));
  gl.bindBuffer(gl.PIXEL_UNPACK_BUFFER, null);
  const restores = [...conversions, ...layout].map((name) => {
    const restore = saved(gl, [name], gl.pixelStorei.bind(gl, name));
    gl.pixelStorei(name, name === gl.UNPACK_ALIGNMENT ? 4 : 0);
    return restore;
  });
  return [restoreBuffer, ...restores];
}

function resetTextures(gl: GL): Restore[] {
  return [...new Set(Object.values(textureUnits))].map((unit) => {
    gl.activeTexture(gl.TEXTURE0 + unit);
    const restores = [
      saved(gl, [gl.TEXTURE_BINDING_2D], gl.bindTexture.bind(gl, gl.TEXTURE_2D)),
      saved(gl, [gl.TEXTURE_BINDING_2D_ARRAY], gl.bindTexture.bind(gl, gl.TEXTURE_2D_ARRAY)),
      saved(gl, [gl.SAMPLER_BINDING], gl.bindSampler.bind(gl, unit)),
    ];
    gl.bindSampler(unit, null);
    return () => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      for (const restore of restores) restore();
    };
  });
}
