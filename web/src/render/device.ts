// What a context can do, and switches for it.

/** EXT_clip_control, which TypeScript's library does not declare. */
interface ClipControl {
  readonly LOWER_LEFT_EXT: GLenum;
  readonly NEGATIVE_ONE_TO_ONE_EXT: GLenum;
  readonly ZERO_TO_ONE_EXT: GLenum;
  clipControlEXT(origin: GLenum, depth: GLenum): void;
}

/** WEBGL_provoking_vertex, which a browser offers only where the first vertex is the quicker for flat values. */
interface ProvokingVertex {
  readonly FIRST_VERTEX_CONVENTION_WEBGL: GLenum;
  readonly PROVOKING_VERTEX_WEBGL: GLenum;
  provokingVertexWEBGL(convention: GLenum): void;
}

export interface Device {
  readonly isSoftware: boolean;
  /** Whether a picture can be copied to the canvas as it is, which the canvas's own samples or alpha would prevent. */
  readonly hasPlainCanvas: boolean;
  /** The steps into which the rasteriser divides the side of a pixel. */
  readonly subpixels: number;
  readonly clipControl: ClipControl | null;
  readonly provokingVertex: ProvokingVertex | null;
}

export function describeDevice(gl: WebGL2RenderingContext): Device {
  const attributes = gl.getContextAttributes();
  return {
    hasPlainCanvas: !attributes?.antialias && !attributes?.alpha,
    isSoftware: /swiftshader|llvmpipe|softpipe|software|basic render/i.test(driverName(gl)),
    subpixels: 2 ** Number(gl.getParameter(gl.SUBPIXEL_BITS)),
    clipControl: gl.getExtension("EXT_clip_control") as ClipControl | null,
    provokingVertex: gl.getExtension("WEBGL_provoking_vertex") as ProvokingVertex | null,
  };
}

function driverName(gl: WebGL2RenderingContext): string {
  // Firefox gives the name plainly, and warns of the extension that the others need.
  const plain = String(gl.getParameter(gl.RENDERER));
  const extension = plain === "WebKit WebGL" ? gl.getExtension("WEBGL_debug_renderer_info") : null;
  return extension ? String(gl.getParameter(extension.UNMASKED_RENDERER_WEBGL)) : plain;
}

/** Runs `draw` with flat values from each triangle's first vertex, where that spares Metal and Direct3D a copy. */
export function withFirstVertex(gl: WebGL2RenderingContext, { provokingVertex }: Device, draw: () => void): void {
  if (!provokingVertex) return draw();
  const convention = gl.getParameter(provokingVertex.PROVOKING_VERTEX_WEBGL) as GLenum;
  provokingVertex.provokingVertexWEBGL(provokingVertex.FIRST_VERTEX_CONVENTION_WEBGL);
  try {
    draw();
  } finally {
    provokingVertex.provokingVertexWEBGL(convention);
  }
}

/** Chooses whether depths in clip space run from 0 or from -1, where there is a choice. */
export function setDepthFromZero({ clipControl }: Device, fromZero: boolean): void {
  const depth = fromZero ? clipControl?.ZERO_TO_ONE_EXT : clipControl?.NEGATIVE_ONE_TO_ONE_EXT;
  if (depth) clipControl?.clipControlEXT(clipControl.LOWER_LEFT_EXT, depth);
}

export function setEnabled(gl: WebGL2RenderingContext, capability: GLenum, enabled: boolean): void {
  if (enabled) {
    gl.enable(capability);
  } else {
    gl.disable(capability);
  }
}
