#!/usr/bin/env bash
# Builds the release into dist/: an archive, a Debian package, the static server binary and the npm package.
set -euo pipefail
cd "$(dirname "$0")/.."
umask 022

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The same commit and tools give the same bytes.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH

CGO_ENABLED=1 scripts/build.sh -trimpath -ldflags='-s -w' -o "$work/citylod"
read -r _ version _ < <("$work/citylod" --version)
platform=$version-$(go env GOOS)-$(go env GOARCH)
readonly out=$work/dist platform
mkdir "$out"
CGO_ENABLED=0 scripts/build.sh -trimpath -ldflags='-s -w' -o "$out/citylod-server-$platform"
scripts/pack-web.sh "$version" "$out"
scripts/licences.sh >"$out/THIRD-PARTY-LICENSES"

# lay_out PREFIX fills a folder such as /usr.
lay_out() {
	local share=$1/share doc=$1/share/doc/citylod
	install -D "$work/citylod" "$1/bin/citylod"
	mkdir -p "$doc" "$share"/{bash-completion/completions,zsh/vendor-completions,fish/vendor_completions.d}
	"$work/citylod" completion bash >"$share/bash-completion/completions/citylod"
	"$work/citylod" completion zsh >"$share/zsh/vendor-completions/_citylod"
	"$work/citylod" completion fish >"$share/fish/vendor_completions.d/citylod.fish"
	cp -r --no-preserve=mode README.md CHANGELOG.md LICENSE docs "$out/THIRD-PARTY-LICENSES" "$doc"
	cat LICENSE - <<<$'\nThe licences of the code that citylod contains are in THIRD-PARTY-LICENSES.' >"$doc/copyright"
}

lay_out "$work/citylod-$platform"
tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$SOURCE_DATE_EPOCH" -c "citylod-$platform" |
	gzip -9n >"$out/citylod-$platform.tar.gz"

package() {
	local root=$work/debian/citylod architecture libraries
	lay_out "$root/usr"
	mkdir "$root/DEBIAN"
	architecture=$(dpkg --print-architecture)
	touch "$work/debian/control" # dpkg-shlibdeps looks for it
	libraries=$(cd "$work" && dpkg-shlibdeps --warnings=0 -O "$root/usr/bin/citylod")
	# The Vulkan loader and GLFW's X11 extensions are opened at run time, so shlibdeps does not see them.
	cat >"$root/DEBIAN/control" <<-END
		Package: citylod
		Version: $version
		Architecture: $architecture
		Maintainer: ${DEB_MAINTAINER:-The citylod project <citylod@invalid>}
		Installed-Size: $(du -sk --apparent-size "$root/usr" | cut -f1)
		Depends: ${libraries#shlibs:Depends=}, libvulkan1, proj-data
		Recommends: mesa-vulkan-drivers | vulkan-icd, glslang-tools, ca-certificates, gdal-bin, assimp-utils,
		 libx11-xcb1, libxcursor1, libxi6, libxinerama1, libxrandr2
		Suggests: fonts-dejavu-core, slurm-client
		Section: graphics
		Priority: optional
		Description: level-of-detail streaming for large 3D city models
		 citylod turns CityJSON, CityGML, footprints, meshes and 3D Tiles into one
		 archive that any HTTP server can host, and flies through it within a fixed
		 memory budget. It exports OBJ, glTF and 3D Tiles.
		 .
		 Drawing needs a Vulkan driver, and users' own shaders need glslang-tools.
	END
	(cd "$root" && find usr -type f | LC_ALL=C sort | xargs -d '\n' md5sum >DEBIAN/md5sums)
	dpkg-deb --root-owner-group -Zxz --build "$root" "$out/citylod_${version}_$architecture.deb" >/dev/null
}

if command -v dpkg-shlibdeps >/dev/null; then
	package
else
	echo "dist: there is no dpkg-dev here, so no .deb is made" >&2
fi

(cd "$out" && sha256sum citylod* >SHA256SUMS)
mkdir -p dist
mv "$out"/* dist
du -h dist/*
