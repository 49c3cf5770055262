#!/bin/sh
# Compiles the kernels in this folder into the folder given (default: spv).
# Needs glslangValidator, from glslang-tools.
set -eu
cd "$(dirname "$0")"
out=${1:-spv}
mkdir -p "$out"
for name in *.comp; do
	glslangValidator --quiet --target-env vulkan1.2 -g0 -o "$out/$name.spv" "$name"
done
cksum ./*.glsl ./*.comp | LC_ALL=C sort -k 3 >"$out/sources.txt"
