// Prints streams.json: streams that meshoptimizer's own encoder writes, and what they must decode to.
//
//   node encode.mjs FOLDER > streams.json
//
// FOLDER has the npm package meshoptimizer in its node_modules, as exporter/testdata/clients does.
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

const library = createRequire(resolve(process.argv[2], "package.json")).resolve("meshoptimizer");
const { MeshoptDecoder, MeshoptEncoder } = await import(pathToFileURL(library).href);
await Promise.all([MeshoptDecoder.ready, MeshoptEncoder.ready]);

let seed = 1;
function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}
const below = (limit) => Math.floor(random() * limit);
const base64 = (bytes) => Buffer.from(bytes).toString("base64");

// Each gives the 32 bits of one channel of element i, and suits other modes of the encoder.
const channels = {
  constant: () => 0x12345678,
  rare: () => (below(12) === 0 ? below(256) : 0),
  small: () => below(2) + (below(4) << 8) + (below(12) << 16),
  noise: () => below(2 ** 16) * 2 ** 16 + below(2 ** 16),
  bursts: (i) => (i & 16 ? below(256) : below(3)),
  shorts: (i) => ((i * 131) & 0xffff) + ((65000 - i * 77) & 0xffff) * 2 ** 16,
  fields: () => 0x80000001 + (below(256) << 3) + (below(2) << 21),
};

const streams = [];
function addPlain(names, count, version, level) {
  const words = Uint32Array.from({ length: count * names.length }, (_, at) =>
    channels[names[at % names.length]](Math.floor(at / names.length)),
  );
  const source = new Uint8Array(words.buffer);
  const stride = 4 * names.length;
  const data = MeshoptEncoder.encodeVertexBufferLevel(source, count, stride, level, version);
  streams.push({ count, stride, data: base64(data), sha256: createHash("sha256").update(source).digest("hex") });
}

const all = Object.keys(channels);
addPlain(all, 300, 0, 2);
addPlain(all, 300, 1, 3);
addPlain(all, 17, 1, 0);
addPlain(["noise"], 1, 1, 2);
addPlain(["constant"], 100_000, 1, 2);
addPlain([...Array(62).fill("constant"), "shorts", "fields"], 70, 1, 3);

for (const [stride, bits] of [[4, 2], [4, 5], [4, 8], [8, 10], [8, 16]]) {
  const corners = [0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 1];
  const colours = Float32Array.from([...corners, ...Array.from({ length: 60 }, random)]);
  const count = colours.length / 4;
  const filtered = MeshoptEncoder.encodeFilterColor(colours, count, stride, bits);
  const data = MeshoptEncoder.encodeGltfBuffer(filtered, count, stride, "ATTRIBUTES", 1);
  const want = new Uint8Array(count * stride);
  MeshoptDecoder.decodeGltfBuffer(want, count, stride, data, "ATTRIBUTES", "COLOR");
  streams.push({ count, stride, filter: "COLOR", data: base64(data), want: base64(want) });
}

console.log(`[\n${streams.map((stream) => JSON.stringify(stream)).join(",\n")}\n]`);
