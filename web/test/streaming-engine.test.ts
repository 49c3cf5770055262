import { describe, expect, test } from "vitest";
import type { Camera } from "../src/frame.js";
import { StreamingError } from "../src/streaming/errors.js";
import { MIB } from "../src/streaming/options.js";
import { fakeCity } from "./streaming-city.js";
import { Simulator, transientFaults } from "./streaming-simulator.js";

const plain = fakeCity(1);
const textured = fakeCity(2, true);
const replacement = fakeCity(3, true);

function looking(x: number, y: number, z: number, bearing: number): Camera {
  const target = [x + Math.cos(bearing), y + Math.sin(bearing), z - 0.3] as const;
  return { eye: [x, y, z], target, width: 1280, height: 720 };
}

const street = looking(300, 300, 50, 0.7);
const otherStreet = looking(1700, 1700, 50, 0.7);

/** Flies legs of random speed and turn, with pauses and teleports between them. */
function fly(simulator: Simulator, frames: number, onFrame: (frame: number) => void): Camera {
  const { random } = simulator;
  let [x, y, z, bearing, speed, turn] = [1000, 1000, 100, 0, 0, 0];
  let camera = looking(x, y, z, bearing);
  for (let frame = 0; frame < frames; frame++) {
    if (random() < 0.05) [speed, turn] = random() < 0.25 ? [0, 0] : [20 * random(), 0.2 * (random() - 0.5)];
    if (random() < 0.02) [x, y, z] = [2000 * random(), 2000 * random(), 10 + 1500 * random() ** 3];
    x += speed * Math.cos(bearing);
    y += speed * Math.sin(bearing);
    bearing += turn;
    if (speed > 0) camera = looking(x, y, z, bearing);
    onFrame(frame);
    simulator.tick(camera);
  }
  return camera;
}

function expectedPicture(simulator: Simulator, camera: Camera): string[] {
  const fresh = new Simulator(simulator.city, simulator.settings);
  expect(fresh.settle(camera)).toBeNull();
  return fresh.picture();
}

// The simulator checks the cover and the budget in every frame.
describe("a flight through faults ends on the picture of a run without them", () => {
  const flights = Number(process.env.CITYLOD_FLIGHTS ?? 30);
  const cases = [1.5, 3, 8, 64].flatMap((budgetMiB) =>
    [false, true].map((hasTextures) => ({ budgetMiB, hasTextures })),
  );
  test.each(cases)(
    "$budgetMiB MiB, textures $hasTextures",
    { timeout: 2000 * flights },
    ({ budgetMiB, hasTextures }) => {
      for (let seed = 1; seed <= flights; seed++) {
        const options = { budgetBytes: budgetMiB * MIB, transitions: seed % 4 > 0, uploadBytes: MIB / 2 };
        const simulator = new Simulator(hasTextures ? textured : plain, options, seed);
        const { random } = simulator;
        simulator.fault = () => (random() < 0.15 ? transientFaults[Math.floor(5 * random())] : undefined);
        simulator.buildFault = () => (random() < 0.005 ? new StreamingError("worker", "died") : undefined);
        try {
          const camera = fly(simulator, 150, (frame) => {
            if (frame === 80 && seed % 3 === 0) simulator.city = replacement;
          });
          simulator.fault = () => undefined;
          simulator.buildFault = () => undefined;
          // A replacement is noticed only by a request that it affects.
          simulator.engine.doubtHead();
          simulator.engine.decide();
          expect(simulator.rest({ ...camera })).toEqual(expectedPicture(simulator, camera));
          expect(simulator.engine.stats.residentBytes).toBe(simulator.audit());
        } catch (cause) {
          throw new Error(`seed ${seed}, at ${simulator.nowMs} ms`, { cause });
        }
      }
    },
  );
});

test("a settled view meets its error, and then causes no work", () => {
  const simulator = new Simulator(textured, { transitions: true });
  simulator.rest(street);
  const before = simulator.engine.stats;
  expect(before).toMatchObject({ budgetLimited: false, pending: 0, error: null });
  expect(before.pixelError).toBeLessThanOrEqual(2);
  expect(simulator.frame!.pieces.filter((piece) => piece.visible && !piece.atlas)).toEqual([]);
  expect([simulator.engine.hasNews, simulator.engine.wakeAtMs]).toEqual([false, Infinity]);
  const { requests } = simulator;
  for (let frame = 0; frame < 50; frame++) simulator.tick({ ...street });
  expect([simulator.requests, simulator.engine.stats]).toEqual([requests, before]);
});

test("a tight budget makes the view coarser, and evicts only when the camera has left", () => {
  const simulator = new Simulator(plain, { budgetBytes: 4 * MIB });
  simulator.rest(street);
  expect(simulator.engine.stats).toMatchObject({ budgetLimited: true, evictions: 0 });
  expect(simulator.engine.stats.pixelError).toBeGreaterThan(2);
  for (let step = 0; step < 40; step++) simulator.rest(looking(50 * step, 2000 - 200 * (step % 10), 30, step));
  expect(simulator.engine.stats.evictions).toBeGreaterThan(0);
});

test("a view that was seen before needs no request", () => {
  const simulator = new Simulator(plain, {});
  const first = simulator.rest(street);
  simulator.rest(otherStreet);
  const { requests } = simulator;
  expect([simulator.rest(street), simulator.requests]).toEqual([first, requests]);
});

test("requests join neighbours, and are cancelled once the camera has left", () => {
  const simulator = new Simulator(plain, {});
  simulator.rest(looking(1000, 1000, 3000, 0));
  let mostChunks = 0;
  simulator.fault = (wanted) => {
    mostChunks = Math.max(mostChunks, wanted.length);
    return "delay";
  };
  for (let frame = 0; frame < 90; frame++) simulator.tick(street);
  expect(mostChunks).toBeGreaterThan(2);
  expect(simulator.engine.stats.cancelled).toBe(0);
  simulator.rest(looking(-5000, 0, 50, Math.PI));
  expect(simulator.engine.stats.cancelled).toBeGreaterThan(0);
});

test("pieces cross-fade only if that is asked for, and not while the first view loads", () => {
  for (const transitions of [false, true]) {
    const simulator = new Simulator(plain, { transitions });
    const fades = [otherStreet, street].map((camera) => {
      let hasFaded = false;
      do {
        simulator.tick(camera);
        hasFaded ||= simulator.frame!.pieces.some(({ cover }) => cover[0] > 0);
      } while (!simulator.frame!.settled);
      return hasFaded;
    });
    expect(fades).toEqual([false, transitions]);
  }
});

test("without textures, none is fetched", () => {
  const simulator = new Simulator(textured, { textures: false });
  simulator.fault = (wanted) => {
    expect(wanted.filter(({ chunk, isPage }) => !isPage && !("errorM" in chunk))).toEqual([]);
    return undefined;
  };
  simulator.rest(street);
  expect(simulator.frame!.pieces.filter((piece) => piece.atlas)).toEqual([]);
});

test("an outage is probed about once a second, and its end is noticed", () => {
  const simulator = new Simulator(plain, {});
  simulator.rest(otherStreet);
  const { requests, nowMs } = simulator;
  simulator.fault = () => "reset";
  while (simulator.nowMs < nowMs + 60_000) simulator.tick(street);
  expect(simulator.requests - requests).toBeLessThan(120);
  expect(simulator.engine.stats.error?.kind).toBe("network");
  simulator.fault = () => undefined;
  expect(simulator.rest(street)).toEqual(expectedPicture(simulator, street));
  expect(simulator.engine.stats.error).toBeNull();
});

test("a replaced archive is noticed by its wrong bytes, and is no error", () => {
  const simulator = new Simulator(plain, {});
  simulator.rest(otherStreet);
  simulator.city = replacement;
  do {
    simulator.tick(street);
    expect(simulator.engine.stats.error).toBeNull();
  } while (!simulator.frame!.settled);
  expect([simulator.engine.stats.reloads, simulator.engine.head]).toEqual([1, replacement.head]);
  expect(simulator.picture()).toEqual(expectedPicture(simulator, street));
});

test("an archive that comes back after a 404 is drawn in full again", () => {
  const simulator = new Simulator(plain, {});
  simulator.rest(otherStreet);
  simulator.fault = () => "not-found";
  expect(simulator.settle(street)?.kind).toBe("not-found");
  simulator.fault = () => undefined;
  expect(simulator.rest(street)).toEqual(expectedPicture(simulator, street));
});

describe("waiting gives up", () => {
  test.each(["reset", "busy", "not-found", "corrupt"] as const)("on opening: %s", (fault) => {
    const simulator = new Simulator(plain, {});
    simulator.fault = () => fault;
    expect(simulator.settle(street)).not.toBeNull();
  });

  test("on a budget that cannot hold the root, and says what would", () => {
    expect(new Simulator(plain, { budgetBytes: MIB / 4 }).settle(street)?.message).toMatch(/at least 1 MiB/);
  });

  test("on a chunk that stays corrupt, with the rest of the view complete", () => {
    const simulator = new Simulator(plain, {});
    const [bad] = [...plain.spans].find(([, [first, end]]) => first === 0 && end === 1)!;
    simulator.fault = (wanted) => {
      if (!wanted.some(({ chunk }) => chunk === bad)) return undefined;
      return wanted.length === 1 ? "corrupt" : "reset";
    };
    const camera = looking(-100, -100, 50, 0.7);
    expect(simulator.settle(camera)?.kind).toBe("corrupt");
    // Its parent stays in place of it and its siblings. Each entry of a picture starts with its first leaf.
    const parentEnd = Math.min(
      ...[...plain.spans.values()].flatMap(([first, end]) => (first === 0 && end > 1 ? end : [])),
    );
    const rest = (picture: string[]) => picture.filter((entry) => parseInt(entry) >= parentEnd);
    expect(rest(simulator.picture())).toEqual(rest(expectedPicture(simulator, camera)));
    expect(rest(simulator.picture()).length).toBeGreaterThan(4);
  });

  test("on images that cannot be decoded, with mean colours in their place", () => {
    const simulator = new Simulator(textured, {});
    simulator.buildFault = ({ image }) => (image ? new StreamingError("corrupt", "no image") : undefined);
    expect(simulator.settle(street)?.message).toBe("no image");
    expect(simulator.engine.stats.pixelError).toBeLessThanOrEqual(2);
  });

  test.each(["corrupt", "worker"] as const)("on meshes that cannot be built: %s", (kind) => {
    const simulator = new Simulator(plain, {});
    simulator.buildFault = ({ mesh }) => (mesh.levels.length > 1 ? new StreamingError(kind, "no mesh") : undefined);
    expect(simulator.settle(street)?.message).toBe("no mesh");
  });
});
