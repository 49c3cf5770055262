// Decodes photographs for format.browser.test.ts, since only a browser can.
import { decodeAtlas } from "../src/build/index.js";
import { FormatError } from "../src/format/index.js";
import { mutate, seededRandom } from "./mutate.js";

interface Size {
  readonly width: number;
  readonly height: number;
}

/** Returns an image's alphas in Base64, and the sums of its premultiplied red, green and blue in each quarter. */
export async function describe(image: number[], size: Size): Promise<{ alphas: string; sums: number[] }> {
  const { texels, width, height } = await decodeAtlas(new Uint8Array(image), size);
  const sums = new Array<number>(12).fill(0);
  let alphas = "";
  for (let i = 0; i < width * height; i++) {
    const quarter = Number(2 * (i % width) >= width) + 2 * Number(2 * Math.floor(i / width) >= height);
    const alpha = texels[4 * i + 3];
    alphas += String.fromCharCode(alpha);
    for (let channel = 0; channel < 3; channel++)
      sums[3 * quarter + channel] += (texels[4 * i + channel] * alpha) / 255;
  }
  return { alphas: btoa(alphas), sums };
}

/** Returns the message of the FormatError that an image gives, or null. Any other error is thrown. */
export async function refusal(image: ArrayLike<number>, size: Size): Promise<string | null> {
  try {
    const { texels } = await decodeAtlas(new Uint8Array(image), size);
    if (texels.length !== 4 * size.width * size.height) throw new Error(`the atlas has ${texels.length} bytes`);
    return null;
  } catch (error) {
    if (error instanceof FormatError) return error.message;
    throw error;
  }
}

/** Returns how many of some mutations of an image are refused. */
export async function refusedMutations(image: number[], size: Size, count: number): Promise<number> {
  const random = seededRandom(image.length);
  let refused = 0;
  for (let i = 0; i < count; i++) {
    if ((await refusal(mutate(new Uint8Array(image), random), size)) !== null) refused++;
  }
  return refused;
}
