import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Camera } from "../src/frame.js";
import { SurfaceFlags, type Vec3 } from "../src/mesh.js";
import { allEffects } from "../src/render/index.js";
import { add } from "../src/vector.js";
import { entryFiles, launchBrowser, openEntry, startServer, type StaticServer } from "./harness.js";
import type * as pageModule from "./render-page.js";
import type { Shot } from "./render-page.js";
import { square, type PieceSpec, type Rectangle, type Rgba } from "./render-scenes.js";

declare const entry: typeof pageModule;

let browser: Browser;
let server: StaticServer;
let page: Page;

beforeAll(async () => {
  server = await startServer({ files: await entryFiles("test/render-page.ts") });
  browser = await launchBrowser();
  ({ page } = await openEntry(browser, `${server.url}/`));
});
afterAll(() => Promise.all([browser.close(), server.close()]));

const side = 64;
/** A pixel is a metre at Z = 0, and north is up. */
const above: Camera = { eye: [0, 0, 32], target: [0, 0, 0], fovYDeg: 90, width: side, height: side };

const red: Rgba = [200, 0, 0, 255];
const green: Rgba = [0, 200, 0, 255];
const blue: Rgba = [0, 0, 200, 255];
const white: Rgba = [200, 200, 200, 255];
const backdrop = [70, 79, 88];

const draw = (shot: Shot) => page.evaluate((shot) => entry.draw(shot), shot);
const drawFromAbove = (rectangles: Rectangle[], more: Partial<Shot> = {}) =>
  draw({ pieces: [{ rectangles }], camera: above, ...more });
const pick = (x: number, y: number) => page.evaluate((at) => entry.pick(at), [x, y] as const);

/** Returns the colour so many pixels to the right of the middle, and above it. */
function at(pixels: number[], x: number, y: number): number[] {
  const i = 4 * ((y + side / 2) * side + x + side / 2);
  return pixels.slice(i, i + 3);
}

/** Names the channels that are lit, such as "r" or "rgb". */
function hue(colour: number[]): string {
  const isBackdrop = colour.every((value, i) => Math.abs(value - backdrop[i]) <= 1);
  return isBackdrop ? "backdrop" : [..."rgb"].filter((_, i) => colour[i] > 8).join("");
}

function countHues(pixels: number[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (let i = 0; i < pixels.length; i += 4) {
    const name = hue(pixels.slice(i, i + 3));
    counts[name] = (counts[name] ?? 0) + 1;
  }
  return counts;
}

function expectNear(colour: number[], wanted: readonly number[], tolerance = 2) {
  const difference = Math.max(...colour.map((value, i) => Math.abs(value - wanted[i])));
  expect(difference, `${colour} against ${wanted}`).toBeLessThanOrEqual(tolerance);
}

/** Mixes two colours in the renderer's linear light. */
const mixed = (a: number[], b: number[], share: number) =>
  a.map((value, i) => Math.sqrt((1 - share) * value ** 2 + share * b[i] ** 2));

describe("plain surfaces", () => {
  test("have hard edges, in the right place", async () => {
    const pixels = await drawFromAbove([square([10, 20, 0], 8, red)]);
    expect(countHues(pixels)).toEqual({ r: 64, backdrop: side * side - 64 });
    expect([hue(at(pixels, 6, 16)), hue(at(pixels, 13, 23))]).toEqual(["r", "r"]);
  });

  test("show their backs only if they are two-sided", async () => {
    const down = (x: number, colour: Rgba, flags: number): Rectangle => {
      return { corner: [x, 0, 0], across: [0, 8, 0], up: [8, 0, 0], colour, flags };
    };
    const pixels = await drawFromAbove([
      down(-30, red, 0),
      down(-20, [200, 0, 0, 128], 0),
      down(0, green, SurfaceFlags.twoSided),
      square([20, 4, 0], 8, green),
    ]);
    expect(countHues(pixels)).toEqual({ g: 128, backdrop: side * side - 128 });
    expect(at(pixels, 4, 4)).toEqual(at(pixels, 20, 4));
  });

  test("mix at an edge in linear light with antialiasing", async () => {
    const pixels = await drawFromAbove([square([0.5, 0, 0], 20, white)], { options: { antialiasing: true } });
    expectNear(at(pixels, 10, 0), mixed(at(pixels, 0, 0), backdrop, 0.5));
  });

  test("look the same 6,000 km from the origin", async () => {
    const rectangles = [square([0, 0, 0], 0.5, red), square([0.1, 0.1, 0.05], 0.11, green, { feature: 1 })];
    const seenAt = (origin: Vec3) =>
      draw({
        pieces: [{ rectangles, origin }],
        camera: { ...above, eye: add(origin, [0.13, -0.4, 0.3]), target: origin },
        options: { antialiasing: true },
      });
    const near = await seenAt([0, 0, 0]);
    expect(countHues(near).g).toBeGreaterThan(10);
    expect(await seenAt([600_000.123, 6_000_000.456, 300])).toEqual(near);
  });
});

describe.each([false, true])("depth, without clip control: %s", (withoutClipControl) => {
  test("keeps the order of walls 10 cm apart from 5 km", async () => {
    const wall = (y: number, colour: Rgba, feature: number): Rectangle => {
      return { corner: [-500, y, -500], across: [1000, 0, 0], up: [0, 0, 1000], colour, feature };
    };
    const camera: Camera = { ...above, eye: [900, -5000, 700], fovYDeg: 2 };
    const pieces = [{ rectangles: [wall(0, green, 0), wall(0.1, red, 3)] }];
    expect(countHues(await draw({ pieces, camera, withoutClipControl }))).toEqual({ g: side * side });
  });

  test("gives coinciding floors to the same feature from anywhere, as picking does", async () => {
    const pieces = [
      { rectangles: [square([3, 7, 0], 900, green, { feature: 1 })] },
      { rectangles: [square([0, 0, 0], 1300, red, { feature: 2 })] },
    ];
    for (const eye of [
      [0, -40, 30],
      [70, 11, 90],
      [-3, 2, 2],
    ] as const) {
      const camera = { ...above, eye, fovYDeg: 30 };
      expect(countHues(await draw({ pieces, camera, withoutClipControl }))).toEqual({ g: side * side });
      if (!withoutClipControl) expect((await pick(20, 20))?.feature).toBe(1);
    }
  });

  test("gives coinciding walls to the same feature from anywhere", async () => {
    const wall = (size: number, colour: Rgba, feature: number): Rectangle => {
      return {
        corner: [-0.8 * size, -0.6 * size, -size],
        across: [1.6 * size, 1.2 * size, 0],
        up: [0, 0, 2 * size],
        colour,
        feature,
      };
    };
    const pieces = [{ rectangles: [wall(15, green, 1), wall(20, red, 0)] }];
    for (const eye of [
      [0, -40, 3],
      [50, 11, 9],
      [-13, -42, 25],
    ] as const) {
      const camera = { ...above, eye, fovYDeg: 10 };
      expect(countHues(await draw({ pieces, camera, withoutClipControl }))).toEqual({ g: side * side });
    }
  });

  test("puts the sky and the ground behind everything", async () => {
    const camera: Camera = { ...above, eye: [0, -60, 10], target: [0, 0, 10] };
    const pieces = [{ rectangles: [square([0, -40, 0], 8, red)] }];
    const pixels = await draw({ pieces, camera, withoutClipControl, options: { sky: true, ground: true } });
    const [sky, ground] = [at(pixels, 0, 30), at(pixels, -25, -20)];
    expect(hue(at(pixels, 0, -16))).toBe("r");
    expect(sky[2]).toBeGreaterThan(sky[0] + 40);
    expect(ground[1]).toBeGreaterThan(ground[2] + 20);
  });
});

describe("textures", () => {
  const atlasQuarters = [red, green, blue, white];
  const textured = (rectangles: Rectangle[], quarters = atlasQuarters) =>
    draw({ pieces: [{ rectangles, atlasQuarters: quarters }], camera: above });

  test("are the right way up, and lit as plain colours are", async () => {
    const pixels = await textured([
      square([0, 0, 0], 32, white, { chart: [0, 0, 64, 64] }),
      square([24, 0, 0], 8, red),
    ]);
    const quarters = [at(pixels, -8, 8), at(pixels, 8, 8), at(pixels, -8, -8), at(pixels, 8, -8)];
    expect(quarters.map(hue)).toEqual(["r", "g", "b", "rgb"]);
    expectNear(quarters[0], at(pixels, 24, 0));
  });

  test("take nothing from a neighbouring chart at any size", async () => {
    const sizes = [2, 4, 6, 10, 30];
    const chart = [32, 3, 27, 29] as const;
    const pixels = await textured(
      sizes.map((size) => square([1.5 * size - 31, 2 * size - 30, 0], size, green, { chart })),
    );
    expect(Object.keys(countHues(pixels)).sort()).toEqual(["backdrop", "g"]);
  });

  test("repeat within their chart", async () => {
    const pixels = await textured([square([0, 0, 0], 64, white, { chart: [0, 0, 64, -32], repeats: 2 })]);
    for (const y of [-30, -1, 0, 30]) {
      expect([-24, -8, 8, 24].map((x) => hue(at(pixels, x, y)))).toEqual(["r", "g", "r", "g"]);
    }
  });

  test("have holes that neither tint their outline nor are picked", async () => {
    const hole: Rgba = [255, 0, 0, 0];
    const leaf = square([0, 0, 1], 40, [0, 200, 0, 128], { chart: [0, 0, 64, 64], flags: SurfaceFlags.cutOut });
    const floor = square([0, 0, 0], 64, blue, { feature: 7 });
    const pixels = await textured([leaf, floor], [hole, green, green, hole]);
    expect([hue(at(pixels, -8, 8)), hue(at(pixels, 8, 8))]).toEqual(["b", "g"]);
    expect(Object.keys(countHues(pixels)).join()).not.toContain("r");
    expect([(await pick(24, 24))?.feature, (await pick(40, 24))?.feature]).toEqual([7, 0]);
  });
});

test("panes blend from back to front, in whatever order they come", async () => {
  const swatches = [square([-24, 24, 0], 8, red), square([0, 24, 0], 8, green), square([24, 24, 0], 8, blue)];
  const panes = [square([0, 0, 2], 16, [200, 0, 0, 128]), square([0, 0, 1], 16, [0, 200, 0, 128])];
  for (const ordered of [panes, panes.toReversed()]) {
    const pixels = await drawFromAbove([...swatches, square([0, 0, 0], 16, blue), ...ordered]);
    const [litRed, litGreen, litBlue] = [-24, 0, 24].map((x) => at(pixels, x, 24));
    expectNear(at(pixels, 0, 0), mixed(mixed(litBlue, litGreen, 0.5), litRed, 0.5));
  }
  expect((await pick(32, 32))?.point[2]).toBeCloseTo(2);
});

test("a fade shares out the pixels, and leaves none", async () => {
  const pieces: PieceSpec[] = [
    { rectangles: [square([0, 0, 1], 64, red)], cover: [0, 0.25] },
    { rectangles: [square([0, 0, 0], 64, green, { feature: 5 })], cover: [0.25, 1] },
  ];
  for (const antialiasing of [false, true]) {
    const pixels = await draw({ pieces, camera: above, options: { antialiasing } });
    expect(countHues(pixels)).toEqual({ r: 1024, g: 3072 });
  }
  expect((await pick(32, 32))?.feature).toBe(5);
});

test("gaps show what is beneath from above, and walls from the side", async () => {
  const halfGaps = 32;
  const rectangles = [square([0, 0, 0], 900, red, { flags: halfGaps }), square([0, 0, -1], 900, blue)];
  const pieces = [{ rectangles, wallColour: [0, 200, 0] as const }];
  const from = (eye: Vec3) =>
    draw({ pieces, camera: { ...above, eye, fovYDeg: 0.5 }, options: { antialiasing: true } });
  const swatches = await drawFromAbove([square([-8, 0, 0], 8, red), square([8, 0, 0], 8, blue)]);
  expectNear(at(await from([0, 0, 1000]), 0, 0), mixed(at(swatches, -8, 0), at(swatches, 8, 0), 0.5));
  expect(countHues(await from([0, -1000, 300]))).toEqual({ rg: side * side });
});

describe("features", () => {
  const three = [0, 1, 2].map((feature) => square([20 * feature - 20, 0, 0], 10, red, { feature }));

  test("take the colours that they are given", async () => {
    const pixels = await drawFromAbove(three, { colours: [30, 140, 220, 255, 0, 255, 0, 0] });
    expectNear(at(pixels, -20, 0), [30, 140, 220]);
    expect([hue(at(pixels, 0, 0)), hue(at(pixels, 20, 0))]).toEqual(["r", "r"]);
  });

  test("are hidden by the mask, from picking too", async () => {
    const pixels = await drawFromAbove(three, { mask: [1, 0, 1] });
    expect([-20, 0, 20].map((x) => hue(at(pixels, x, 0)))).toEqual(["r", "backdrop", "r"]);
    expect(await pick(32, 32)).toBeNull();
    expect(await pick(54, 29)).toEqual({ feature: 2, point: [22, 3, 0].map((metres) => expect.closeTo(metres)) });
  });

  test("fill the device's largest texture, and any more are refused", async () => {
    const last = side * side - 1;
    const rectangles = [last - 1, last].map((feature, i) => square([20 * i, 0, 0], 10, red, { feature }));
    const drawMasked = (features: number) => {
      const mask = Array.from({ length: features }, (_, feature) => Number(feature === last));
      const shot = { pieces: [{ rectangles }], camera: above, mask };
      return page.evaluate(([shot, side]) => entry.drawOnSmallDevice(shot, side), [shot, side] as const);
    };
    const pixels = await drawMasked(last + 1);
    expect([0, 20].map((x) => hue(at(pixels, x, 0)))).toEqual(["backdrop", "r"]);
    await expect(drawMasked(last + 2)).rejects.toThrow("allows textures of 64 texels a side");
  });

  test.each([false, true])("are tinted and outlined when selected; antialiasing: %s", async (antialiasing) => {
    const pixels = await drawFromAbove(three, { options: { selectedFeatures: [1], antialiasing } });
    const [tint, outline] = [at(pixels, 0, 0), at(pixels, 5, 0)];
    expect(tint[2]).toBeGreaterThan(tint[0] + 20);
    expect(Math.min(...outline)).toBeGreaterThan(200);
    expect(hue(at(pixels, 20, 0))).toBe("r");
    expectNear(at(pixels, 25, 0), backdrop);
  });
});

test("shadows fall away from the sun, lighter under glass, and not from what is hidden", async () => {
  const rectangles = [
    square([0, 0, 0], 64, white),
    square([0, 0, 8], 8, red, { feature: 1 }),
    square([0, 16, 8], 8, [200, 0, 0, 128], { feature: 2 }),
  ];
  const lightAt = async (sun: Vec3, mask?: number[]) => {
    const pixels = await drawFromAbove(rectangles, { options: { shadows: true, sun }, mask });
    const green = (x: number, y: number) => at(pixels, x, y)[1];
    return { west: green(-16, 0), east: green(16, 0), underGlass: green(16, 16), open: green(0, -25) };
  };
  const fromWest = await lightAt([-2, 0, 1]);
  expect(fromWest.west).toBe(fromWest.open);
  expect(fromWest.east).toBeLessThan(fromWest.underGlass - 10);
  expect(fromWest.underGlass).toBeLessThan(fromWest.open - 10);
  expect(await lightAt([2, 0, 1])).toMatchObject({ west: fromWest.east, east: fromWest.open });
  expect((await lightAt([-2, 0, 1], [1, 0, 1])).east).toBe(fromWest.open);
});

const everything: Shot = {
  pieces: [
    { rectangles: [square([0, 0, 0], 40, white, { chart: [0, 0, 64, 64] })], atlasQuarters: [red, green, blue, white] },
    { rectangles: [square([0, 0, 8], 6, [0, 0, 200, 128], { feature: 1 }), square([9, 9, 4], 6, red, { feature: 2 })] },
  ],
  camera: above,
  options: { ...allEffects, selectedFeatures: [1] },
  mask: [1, 1, 0],
};

test("the picture comes back after a lost context", async () => {
  const before = await draw(everything);
  expect(await page.evaluate((shot) => entry.drawAfterLoss(shot), everything)).toEqual(before);
});

test("a renderer that was made while its context was lost draws like any other", async () => {
  const shot = { pieces: [{ rectangles: [square([0.3, 0.3, 0], 21, red)] }], camera: above, options: allEffects };
  expect(await page.evaluate((shot) => entry.drawWithRendererOfLostContext(shot), shot)).toEqual(await draw(shot));
});

test("the shadow map is freed when shadows are turned off", async () => {
  const shots = [true, false, true].map((shadows) => ({ ...everything, options: { shadows } }));
  // Programs count too, and the first shot has not yet compiled them all.
  const [, off, on] = await page.evaluate((shots) => entry.countObjects(shots), shots);
  expect(off).toBeLessThan(on);
});

test("what frames no longer have is freed, and everything at the end", async () => {
  const shots = [everything, everything, { ...everything, pieces: [] }];
  const [first, second, empty, disposed] = await page.evaluate((shots) => entry.countObjects(shots), shots);
  expect([second, disposed]).toEqual([first, 0]);
  expect(empty).toBeLessThan(first);
});

test("preparing compiles what a plain city needs, and no more", async () => {
  const pieces = [{ rectangles: [square([0, 0, 0], 8, red), square([9, 0, 0], 8, red, { flags: SurfaceFlags.gaps })] }];
  expect(await page.evaluate((shot) => entry.countLinks(shot), { pieces, camera: above })).toEqual([3, 0]);
});

test("a camera or a sun that makes no sense is refused", async () => {
  await expect(drawFromAbove([], { camera: { ...above, target: above.eye } })).rejects.toThrow("finite and apart");
  await expect(drawFromAbove([], { camera: { ...above, width: 0 } })).rejects.toThrow("at least one pixel");
  await expect(drawFromAbove([], { options: { sun: [0, 0, 0] } })).rejects.toThrow("the sun must be");
});

test("drawing into a host shares its depths, and leaves its state", async () => {
  // The camera above, with planes at 1 and 100 m.
  const [a, b] = [-101 / 99, -200 / 99];
  const viewProjection = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, a, -1, 0, 0, b - 32 * a, 32];
  const leftDepth = 0.5 * (b / 30 - a) + 0.5; // that of Z = 2
  const shot = { ...everything, options: { shadows: true }, viewProjection, leftDepth };
  const { pixels, changed, picked } = await page.evaluate((shot) => entry.drawInto(shot), shot);
  expect(changed).toEqual([]);
  expect([at(pixels, -12, 12), at(pixels, -2, 0), at(pixels, 28, 0)].map(hue)).toEqual(["", "b", ""]);
  expectNear(at(pixels, 12, 12), at(await draw(shot), 12, 12));
  expect(hue(at(pixels, 12, 12))).toBe("g");
  expect(picked).toEqual({ feature: 1, point: [0, 0, 8].map((metres) => expect.closeTo(metres)) });
});
