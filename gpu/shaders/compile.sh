#!/bin/sh
# Compiles the shaders in this folder into the folder given (default: spv).
# Needs glslangValidator, from glslang-tools.
set -eu
cd "$(dirname "$0")"
out=${1:-spv}
mkdir -p "$out"

compile() {
	name=$1
	shift
	glslangValidator --quiet --target-env vulkan1.2 -g0 -o "$out/$name.spv" "$@"
}

for name in cull.task cull.comp meshlet.vert surface.frag pyramid.comp screen.vert light.frag; do
	compile "$name" "$name"
done
compile surface-mesh.frag -DMESH surface.frag
compile meshlet-32.mesh -DVERTICES=32 -DTRIANGLES=40 meshlet.mesh
compile meshlet-64.mesh -DVERTICES=64 -DTRIANGLES=84 meshlet.mesh
compile meshlet-128.mesh -DVERTICES=128 -DTRIANGLES=168 meshlet.mesh

# Other versions of the compiler give other bytes; this says what these came from.
glslangValidator --version | head -n 1 >"$out/compiler.txt"
for name in *.glsl *.task *.mesh *.vert *.frag *.comp compile.sh; do
	cksum "$name"
done | LC_ALL=C sort -k 3 >"$out/sources.txt"
