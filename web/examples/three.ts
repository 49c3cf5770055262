// Draws a city with three.js. The client hands out meshes for a camera, and this keeps a scene in step with them.
// It uses only their colours: textures, baked windows and cross-fades need `mapping`, `atlas` and `cover` too.
import { Client, type Piece } from "citylod";
import * as THREE from "three";
import { MapControls } from "three/addons/controls/MapControls.js";

const status = document.querySelector("output")!;
const archive = new URLSearchParams(location.search).get("archive") ?? "http://127.0.0.1:8080/city.clod";

const renderer = new THREE.WebGLRenderer({ antialias: true, canvas: document.querySelector("canvas")! });
const scene = new THREE.Scene();
scene.background = new THREE.Color("#cfdcea");
const sky = new THREE.HemisphereLight("white", "#8a8070", 1.6);
sky.position.set(0, 0, 1);
const sun = new THREE.DirectionalLight("white", 1.8);
sun.position.set(-1, -2, 2.5);
scene.add(sky, sun);

const material = new THREE.MeshLambertMaterial({ vertexColors: true, side: THREE.DoubleSide });
// The archive's colours are sRGB, and three.js takes those of vertices to be linear.
material.onBeforeCompile = (shader) => {
  const toLinear = "#include <color_vertex>\nvColor.rgb = pow(vColor.rgb, vec3(2.2));";
  shader.vertexShader = shader.vertexShader.replace("#include <color_vertex>", toLinear);
};

function meshOf({ mesh }: Piece): THREE.Mesh {
  const threeOfFour = (values: Int8Array | Uint8Array): THREE.InterleavedBufferAttribute =>
    new THREE.InterleavedBufferAttribute(new THREE.InterleavedBuffer(values, 4), 3, 0, true);
  const geometry = new THREE.BufferGeometry()
    .setAttribute("position", new THREE.BufferAttribute(mesh.positions, 3))
    .setAttribute("normal", threeOfFour(mesh.normals))
    .setAttribute("color", threeOfFour(mesh.colours));
  const object = new THREE.Mesh(geometry, material);
  object.position.set(...mesh.origin);
  object.frustumCulled = false; // the client has done that
  return object;
}

async function main(): Promise<void> {
  let isDirty = true;
  const redraw = (): void => void (isDirty = true);
  const client = await Client.open(archive, { textures: false, onChange: redraw });

  const { min, max } = client.info.bounds;
  const size = Math.hypot(max[0] - min[0], max[1] - min[1]);
  const camera = new THREE.PerspectiveCamera(50);
  camera.up.set(0, 0, 1);
  const controls = new MapControls(camera, renderer.domElement);
  controls.target.set((min[0] + max[0]) / 2, (min[1] + max[1]) / 2, min[2]);
  camera.position.set(-0.1, -0.2, 0.1).multiplyScalar(size).add(controls.target);
  controls.update();
  controls.addEventListener("change", redraw);
  addEventListener("resize", redraw);

  const objects = new Map<Piece, THREE.Mesh>();
  renderer.setAnimationLoop(() => {
    if (!isDirty) return;
    isDirty = false;
    const frame = client.update({
      eye: camera.position.toArray(),
      target: controls.target.toArray(),
      fovYDeg: camera.fov,
      width: innerWidth,
      height: innerHeight,
    });
    for (const piece of frame.removed) {
      objects.get(piece)?.removeFromParent().geometry.dispose();
      objects.delete(piece);
    }
    for (const piece of frame.added) {
      const object = meshOf(piece);
      objects.set(piece, object);
      scene.add(object);
    }
    for (const [piece, object] of objects) object.visible = piece.visible;

    camera.aspect = innerWidth / innerHeight;
    camera.near = controls.getDistance() / 50;
    camera.far = controls.getDistance() + 2 * size;
    camera.updateProjectionMatrix();
    renderer.setDrawingBufferSize(innerWidth, innerHeight, devicePixelRatio);
    renderer.render(scene, camera);
    const progress = frame.settled ? `${client.stats.triangles} triangles` : "Loading…";
    status.value = `${client.stats.error?.message ?? progress} ${client.info.attribution}`;
  });
}

main().catch((error: Error) => (status.value = error.message));
