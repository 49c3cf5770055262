import type { Atlas } from "../mesh.js";
import { textureUnits } from "./programs.js";

type Sampler = keyof typeof textureUnits;

export function bindTexture(gl: WebGL2RenderingContext, sampler: Sampler, texture: WebGLTexture | null): void {
  gl.activeTexture(gl.TEXTURE0 + textureUnits[sampler]);
  gl.bindTexture(sampler === "uShadowMap" ? gl.TEXTURE_2D_ARRAY : gl.TEXTURE_2D, texture);
}

/** Returns the most texels along a texture. It is a power of two, and WebGL 2 promises only 2048. */
export function maxTextureSide(gl: WebGL2RenderingContext): number {
  return gl.getParameter(gl.MAX_TEXTURE_SIZE) as number;
}

/** Makes an empty texture, and leaves it bound for a sampler. One that is too large throws, as it would read black. */
export function createTexture(
  gl: WebGL2RenderingContext,
  sampler: Sampler,
  format: GLenum,
  { width, height, levels = 1 }: { width: number; height: number; levels?: number },
): WebGLTexture {
  const maxSide = maxTextureSide(gl);
  if (Math.max(width, height) > maxSide) {
    throw new Error(
      `this device allows textures of ${maxSide} texels a side, and the city needs ${width} by ${height}`,
    );
  }
  const texture = gl.createTexture();
  bindTexture(gl, sampler, texture);
  gl.texStorage2D(gl.TEXTURE_2D, levels, format, width, height);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_NEAREST);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  return texture;
}

/** Uploads an atlas with its mip levels, which are averaged in linear light. Only transparent triangles need alpha. */
export function uploadAtlas(gl: WebGL2RenderingContext, atlas: Atlas, withAlpha: boolean): WebGLTexture {
  const { width, height } = atlas;
  const levels = 32 - Math.clz32(Math.min(width, height));
  const texture = createTexture(gl, "uAtlas", gl.SRGB8_ALPHA8, { width, height, levels });
  const texels = withAlpha ? premultiplied(atlas.texels) : atlas.texels;
  gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, texels);
  gl.generateMipmap(gl.TEXTURE_2D);
  return texture;
}

/** For each alpha, once it has been met, what each sRGB value becomes. */
const premultiplyTables: Uint8Array[] = [];

function premultiplyTable(alpha: number): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, value) => {
    const srgb = value / 255;
    const linear = ((srgb <= 0.04045 ? srgb / 12.92 : ((srgb + 0.055) / 1.055) ** 2.4) * alpha) / 255;
    return Math.round(255 * (linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055));
  });
}

/** Multiplies colours by alpha in linear light, so that the colour of a hole does not seep into its outline. */
function premultiplied(straight: Uint8Array): Uint8Array {
  const texels = straight.slice();
  for (let i = 0; i < texels.length; i += 4) {
    const alpha = texels[i + 3];
    if (alpha === 255) continue;
    const table = (premultiplyTables[alpha] ??= premultiplyTable(alpha));
    texels[i] = table[texels[i]];
    texels[i + 1] = table[texels[i + 1]];
    texels[i + 2] = table[texels[i + 2]];
  }
  return texels;
}
