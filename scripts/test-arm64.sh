#!/usr/bin/env bash
# Checks that the static binaries for amd64 and arm64 generate the same cities, and write the same archives of them.
# The one that is foreign to this machine runs under qemu-user. Any arguments are more inputs to compare.
set -euo pipefail
here=$(realpath "$(dirname "$0")")
work=$(mktemp -d)
readonly here work
trap 'rm -rf "$work"' EXIT
inputs=()
for input; do
	inputs+=("$(realpath "$input")")
done

declare -rA emulators=([amd64]=qemu-x86_64 [arm64]=qemu-aarch64)

# write_all ARCHITECTURE fills the folder of that name.
write_all() {
	local citylod=("$work/citylod-$1") i
	[[ $1 == "$(go env GOHOSTARCH)" ]] || citylod=("${emulators[$1]}" "${citylod[@]}")
	CGO_ENABLED=0 GOARCH=$1 "$here/build.sh" -trimpath -o "$work/citylod-$1"
	mkdir "$work/$1"
	cd "$work/$1"
	run() {
		"${citylod[@]}" "$@" >"$work/log" 2>&1 || {
			cat "$work/log" >&2
			echo "test-arm64: on $PWD, citylod $* failed" >&2
			exit 1
		}
	}
	run generate --buildings 1500 -o plain.city.jsonl --landmark pavilion.obj
	run import plain.city.jsonl -o plain.clod
	run generate --buildings 60 --seed 2 --textures 8MiB -o textured.city.jsonl
	run import textured.city.jsonl -o textured.clod
	run import pavilion.obj --up z --subdivide pavilion -o cages.clod
	for i in "${!inputs[@]}"; do
		run import "${inputs[i]}" -o "input-$((i + 1)).clod"
	done
}

write_all amd64
write_all arm64
cd "$work"
if ! diff --recursive --brief amd64 arm64 >&2; then
	echo "test-arm64: the results differ; see \"The same bytes everywhere\" in docs/development.md" >&2
	exit 1
fi
(cd amd64 && sha256sum -- *.clod)
echo "amd64 and arm64 write the same bytes."
