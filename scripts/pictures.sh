#!/usr/bin/env bash
# Draws the pictures of docs/viewer.md and docs/attributes.md, from a generated city.
#
#   make build && xvfb-run -a -s '-screen 0 1280x720x24' scripts/pictures.sh
#
# It needs xdotool and ImageMagick.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
readonly root work citylod=${CITYLOD:-$root/bin/citylod} images=$root/docs/images
viewer=
trap '[[ -z $viewer ]] || kill "$viewer"; rm -rf "$work"' EXIT
cd "$work"

"$citylod" generate -o town.city.jsonl --buildings 1500 --textures 400MiB
"$citylod" import town.city.jsonl -o town.clod --title 'A generated city' --attribution 'Made up by citylod generate'

readonly view=(--eye '-215,-250,120' --target '60,60,25' --fov 45 --effects all)

draw() {
	"$citylod" render town.clod -o "$1.png" "${view[@]}" "${@:2}"
}

# publish NAME COLUMNS PICTURE... puts pictures side by side, in a small file.
publish() {
	montage "${@:3}" -tile "$2x" -geometry +2+2 miff:- | convert - -shave 2x2 -strip -quality 80 "$images/$1.jpg"
}

draw ramp --size 640x400 --color-by yearOfConstruction
draw palette --size 640x400 --color-by roofType --filter 'yearOfConstruction < 1900'
publish color-by 2 ramp.png palette.png

draw age --size 640x400 --shader "$root/docs/shaders/age.glsl" --map year=yearOfConstruction
draw solar --size 640x400 --shader "$root/docs/shaders/solar.glsl" --no-textures
publish shaders 2 age.png solar.png

for shade in meshlets classes error; do
	draw "$shade" --size 426x300 --shade "$shade" --overlay-scale 0.8
done
publish debug 3 meshlets.png classes.png error.png

# await PATTERN waits for the window's title, and gives the window the keyboard.
await() {
	timeout 600 xdotool search --sync --onlyvisible --name "$1" windowfocus
}

"$citylod" view town.clod "${view[@]}" --cache off &
viewer=$!
await 'citylod - ready$'
xdotool mousemove 725 640 click 1
await '^building.* - ready$'
xdotool key p
until compgen -G 'citylod-view-*.png'; do
	kill -0 "$viewer"
	sleep 1
done
publish viewer 1 citylod-view-*.png
