#!/usr/bin/env bash
# Draws pictures of the manual, from a generated city. It needs ImageMagick, and for the viewer's also xdotool.
#
#   make build
#   scripts/pictures.sh readme                                         # the README's
#   scripts/pictures.sh tutorial                                       # those of docs/tutorial.md
#   xvfb-run -a -s '-screen 0 1280x720x24' scripts/pictures.sh viewer  # of docs/viewer.md and docs/attributes.md
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
readonly root work citylod=${CITYLOD:-$root/bin/citylod} images=$root/docs/images
viewer=
trap '[[ -z $viewer ]] || kill "$viewer"; rm -rf "$work"' EXIT
cd "$work"

readonly old_town=(--eye '-215,-250,120' --target '60,60,25')

# make_town GENERATE-FLAGS...
make_town() {
	"$citylod" generate -o town.city.jsonl --buildings 1500 "$@"
	"$citylod" import town.city.jsonl -o town.clod \
		--title 'A generated city' --attribution 'Made up by citylod generate'
}

# draw NAME RENDER-FLAGS...
draw() {
	"$citylod" render town.clod -o "$1.png" --size 640x400 --effects all "${@:2}"
}

# publish NAME COLUMNS PICTURE... puts pictures side by side, in a small file.
publish() {
	montage "${@:3}" -tile "$2x" -geometry +2+2 miff:- | convert - -shave 2x2 -strip -quality 80 "$images/$1.jpg"
}

# await PATTERN waits for the window's title, and gives the window the keyboard.
await() {
	timeout 600 xdotool search --sync --onlyvisible --name "$1" windowfocus
}

tutorial_pictures() {
	local rasters=(--terrain dtm.tif --imagery ortho.tif)
	local view=(--eye '499785,5299750,270' --target '500060,5300060,150')
	"$citylod" generate -o town.geojson --buildings 1500 "${rasters[@]}"
	"$citylod" import town.geojson "${rasters[@]}" -o town.clod \
		--title 'My town' --attribution 'Made up by citylod generate'
	draw overview
	publish tutorial-overview 1 overview.png

	draw full "${view[@]}" --pixel-error 0
	draw coarse "${view[@]}" --pixel-error 16
	publish tutorial-detail 2 full.png coarse.png

	draw old "${view[@]}" --color-by measuredHeight --filter 'yearOfConstruction < 1950 or type == "TINRelief"'
	publish tutorial-filter 1 old.png
}

viewer_pictures() {
	local shade view=("${old_town[@]}" --fov 45)
	make_town --textures 400MiB

	draw ramp "${view[@]}" --color-by yearOfConstruction
	draw palette "${view[@]}" --color-by roofType --filter 'yearOfConstruction < 1900'
	publish color-by 2 ramp.png palette.png

	draw age "${view[@]}" --shader "$root/docs/shaders/age.glsl" --map year=yearOfConstruction
	draw solar "${view[@]}" --shader "$root/docs/shaders/solar.glsl" --no-textures
	publish shaders 2 age.png solar.png

	for shade in meshlets classes error; do
		draw "$shade" "${view[@]}" --size 426x300 --shade "$shade" --overlay-scale 0.8
	done
	publish debug 3 meshlets.png classes.png error.png

	"$citylod" view town.clod "${view[@]}" --effects all --cache off &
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
}

readme_picture() {
	"$citylod" demo -o city.png -- --size 1600x800
	convert city.png -strip -quality 88 "$images/city.jpg"
}

case ${1:-} in
readme) readme_picture ;;
tutorial) tutorial_pictures ;;
viewer) viewer_pictures ;;
*)
	echo "usage: $0 readme|tutorial|viewer" >&2
	exit 2
	;;
esac
