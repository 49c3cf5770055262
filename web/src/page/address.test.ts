import { expect, test } from "vitest";
import { addressOfCamera, formatAddress, parseAddress, type Address } from "./address.js";

const full: Address = {
  eye: [136000.25, -454000, 400],
  target: [1e-7, 2, 3],
  fov: 45,
  at: "52.09,5.12",
  find: "a&b=c #1+é%",
  "color-by": "building:levels",
  "color-range": [-1, 1e21],
  filter: 'roof in ("flat", "a+b") && height >= 10',
  sun: [240, 35.5],
  effects: "+shadows,-sky",
  "pixel-error": 0,
  budget: 64_000_001,
  overlay: "legend",
};

test("every key survives being written and read", () => {
  expect(parseAddress(formatAddress(full))).toEqual({ address: full, problems: [] });
});

test("a written address starts with the camera, and has nothing at which mail would end a link", () => {
  const fragment = formatAddress(full);
  expect(fragment).toMatch(/^#eye=136000\.25,-454000,400&target=/);
  expect(fragment).not.toMatch(/[\s"'()<>]/);
  expect(formatAddress({})).toBe("");
});

test.each([
  "eye=1,2",
  "eye=1,2,NaN",
  "eye=1,,3",
  "eye=1e99,0,0",
  "fov=0",
  "at=here",
  "sun=1,1,1e-9",
  "color-range=2,1",
  "sun=10,-5",
  "effects=glow",
  "pixel-error=-1",
  "budget=12",
  "overlay=some",
  "__proto__=1",
])("%s is reported, and the rest is kept", (part) => {
  const { address, problems } = parseAddress(`#${part}&find=x`);
  expect(address).toEqual({ find: "x" });
  expect(problems).toHaveLength(1);
});

test("a target at the eye is dropped", () => {
  const { address, problems } = parseAddress("#eye=1,2,3&target=1,2,3");
  expect(address).toEqual({ eye: [1, 2, 3] });
  expect(problems[0]).toContain("differ");
});

test("reads the command's sizes, and a sun's direction", () => {
  const budgets = ["64MiB", "1.5gb", "2097152"].map((text) => parseAddress(`budget=${text}`).address.budget);
  expect(budgets).toEqual([64 << 20, 1.5e9, 2 << 20]);
  expect(parseAddress("sun=-1,0,1").address.sun).toEqual([270, 45]);
});

test("a near camera gets more decimals than a far one", () => {
  const eyeAt = (distance: number) =>
    addressOfCamera({ eye: [1 / 3, 0, 0], target: [1 / 3, distance, 0], fovYDeg: 60 }).eye![0];
  expect([eyeAt(5000), eyeAt(0.1)]).toEqual([0.33, 0.33333]);
});

test("a mutated address never throws, and what is kept of it can be written and read again", () => {
  let seed = 1;
  const random = (below: number) => (seed = (seed * 48271) % 0x7fffffff) % below;
  const alphabet = "#&=,%+-.e09 é\ud800";
  for (let round = 0; round < 2000; round++) {
    const characters = [...formatAddress(full)];
    for (let edits = random(8); edits >= 0; edits--) {
      characters.splice(random(characters.length), random(3), alphabet[random(alphabet.length)]);
    }
    const written = formatAddress(parseAddress(characters.join("")).address);
    const again = parseAddress(written);
    expect([formatAddress(again.address), again.problems]).toEqual([written, []]);
  }
});
