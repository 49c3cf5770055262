// The frames of the fixtures are in vectors.test.ts. These are spelled out by hand.
import { expect, test } from "vitest";
import { decompress, decompressUnsized, FormatError } from "./index.js";

const magic = [0x28, 0xb5, 0x2f, 0xfd];
const sized = (size: number): number[] => [...magic, 0x20, size];
const unsizedWithHugeWindow = [...magic, 0, 0xa0];

/** Returns a last, compressed block with the literal "a", and sequences whose fields have one symbol each. */
function block(sequenceCount: number[], matchSymbol: number, stream: number[]): number[] {
  const content = [1 << 3, 0x61, ...sequenceCount, 0b01010100, 1, 0, matchSymbol, ...stream];
  return [(content.length << 3) | 0b101, 0, 0, ...content];
}

const eightAs = block([1], 4, [1]);
const text = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);

test("a frame expands, whether or not it states its size", () => {
  expect(text(decompress(new Uint8Array([...sized(8), ...eightAs]), 8))).toBe("aaaaaaaa");
  expect(text(decompressUnsized(new Uint8Array([...unsizedWithHugeWindow, ...eightAs])))).toBe("aaaaaaaa");
});

test("a frame must have the size that it states, within the limit", () => {
  expect(() => decompress(new Uint8Array([...sized(9), ...eightAs]), 9)).toThrow("another size than it states");
  expect(() => decompress(new Uint8Array([...sized(8), ...eightAs]), 7)).toThrow("larger than its contents can be");
  expect(() => decompress(new Uint8Array([...unsizedWithHugeWindow, ...eightAs]), 8)).toThrow("does not state");
});

test("a few bytes that ask for gigabytes of matches are refused", () => {
  const mostSequences = [255, 255, 255];
  const longestMatch = 52;
  const frame = new Uint8Array([...sized(8), ...block(mostSequences, longestMatch, [1])]);
  expect(() => decompress(frame, 8)).toThrow(FormatError);
});
