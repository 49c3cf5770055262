// The image of an atlas. See docs/format.md, "Textures".

import { check, damaged } from "../errors.js";
import { WireReader } from "../wire.js";
import { decompress } from "../zstd.js";
import { decodeJpeg } from "./jpeg.js";
import { decodePattern } from "./pattern.js";

// The first bytes of the codings.
const jpegWithAlpha = 1;
const pattern = 2;
const plainJpeg = 0xff;

/** Returns red, green, blue and alpha of each texel, not premultiplied, row by row from the top. */
export async function decodeImage(data: Uint8Array, width: number, height: number): Promise<Uint8Array<ArrayBuffer>> {
  const reader = new WireReader(data);
  const coding = reader.byte();
  switch (coding) {
    case plainJpeg:
      return decodeJpeg(data, width, height);
    case pattern:
      return decodePattern(reader.rest(), width, height);
    case jpegWithAlpha: {
      const file = reader.take(reader.u32());
      const alphas = decompress(reader.rest(), width * height);
      check(alphas.length === width * height, "its alpha plane is cut short");
      const texels = await decodeJpeg(file, width, height);
      for (let i = 0; i < alphas.length; i++) texels[4 * i + 3] = alphas[i];
      return texels;
    }
    default:
      throw damaged(`its coding, ${coding}, is unknown`);
  }
}
