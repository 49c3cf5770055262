// JPEG files (ITU-T T.81), which the browser decodes.

import { check, damaged } from "../errors.js";
import { WireReader } from "../wire.js";

const markerPrefix = 0xff;
const startOfImage = 0xd8;
/** The markers of a frame's header are these two and the one between: baseline, extended and progressive. */
const baselineFrame = 0xc0;
const progressiveFrame = 0xc2;
/** These start the segments that may come before it. */
const huffmanTables = 0xc4;
const quantisationTables = 0xdb;
const wrongSize = "it is not the JPEG that the index describes";

/** Returns red, green, blue and alpha of each texel. A file of another size is refused before it is decoded. */
export async function decodeJpeg(file: Uint8Array, width: number, height: number): Promise<Uint8Array<ArrayBuffer>> {
  const [storedWidth, storedHeight] = jpegSize(file);
  check(storedWidth === width && storedHeight === height, wrongSize);
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("the browser gives no canvas to decode a texture on");
  const blob = new Blob([file.slice()], { type: "image/jpeg" });
  const bitmap = await createImageBitmap(blob, { colorSpaceConversion: "none" }).catch(() => {
    throw damaged("its JPEG file is malformed");
  });
  context.drawImage(bitmap, 0, 0);
  bitmap.close();
  return new Uint8Array(context.getImageData(0, 0, width, height).data.buffer);
}

/** Returns the width and height in a file's frame header. */
function jpegSize(file: Uint8Array): [number, number] {
  const reader = new WireReader(file);
  const u16 = (): number => (reader.byte() << 8) | reader.byte();
  const marker = (): number => {
    check(reader.byte() === markerPrefix, wrongSize);
    let code = reader.byte();
    while (code === markerPrefix) code = reader.byte();
    return code;
  };
  check(marker() === startOfImage, wrongSize);
  for (let code = marker(); code < baselineFrame || code > progressiveFrame; code = marker()) {
    check(code === huffmanTables || code >= quantisationTables, wrongSize);
    reader.take(u16() - 2);
  }
  reader.take(3); // The header's length, and the bits of a sample.
  const height = u16();
  return [u16(), height];
}
