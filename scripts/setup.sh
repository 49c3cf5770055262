#!/usr/bin/env bash
# Installs what a make target needs and the machine lacks, saying which first.
#
#   scripts/setup.sh build|web|demo|test|bench|slurm|postgis|dist|arm64
#
# On Debian and Ubuntu it uses apt, with sudo unless run as root. Elsewhere it
# lists the packages and goes on. It never upgrades a graphics driver.
# Servers are unpacked into the cache instead, so no service is enabled or started.
set -euo pipefail

PATH=$PATH:/usr/sbin
here=$(dirname "$0")
readonly here target=${1:-}

die() {
	echo "setup: $*" >&2
	exit 1
}

has_gpu() {
	compgen -G '/dev/dri/renderD*' >/dev/null || [[ -e /dev/nvidiactl || -e /dev/dxg ]]
}

has_vulkan_driver() {
	compgen -G '/usr/share/vulkan/icd.d/*.json' >/dev/null || compgen -G '/etc/vulkan/icd.d/*.json' >/dev/null
}

packages=(gcc g++ pkg-config libproj-dev proj-data libdraco-dev zlib1g-dev libvulkan-dev
	libx11-dev libxcursor-dev libxrandr-dev libxinerama-dev libxi-dev libxxf86vm-dev libgl-dev)

# need PROGRAM PACKAGE adds a package unless its program came from somewhere else.
need() {
	command -v "$1" >/dev/null || packages+=("$2")
}

is_installed() {
	[[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

# Chromium needs a D-Bus session bus. apt's first choice for that brings systemd and the system bus's service.
need_chromium() {
	command -v google-chrome chromium-browser chromium >/dev/null && return
	is_installed dbus-user-session || packages+=(dbus-x11)
	packages+=(chromium)
}

# The packages of the one server that the target needs and the machine lacks, if any. The first names its folder.
server=()

case $target in
build) ;;
web)
	packages=()
	need node nodejs
	need npm npm
	;;
demo)
	if ! has_gpu || ! has_vulkan_driver; then
		packages+=(mesa-vulkan-drivers)
	fi
	;;
test)
	packages+=(mesa-vulkan-drivers vulkan-validationlayers glslang-tools spirv-tools libmeshoptimizer-dev libosd-dev
		xvfb xauth xdotool xclip fonts-dejavu-core wrk shellcheck)
	command -v nginx >/dev/null || server=(nginx)
	need gdal_translate gdal-bin
	need assimp assimp-utils
	need python3 python3
	need node nodejs
	need npm npm
	need_chromium
	;;
dist)
	packages+=(dpkg-dev xz-utils mesa-vulkan-drivers)
	;;
arm64)
	need qemu-aarch64 qemu-user
	;;
slurm)
	for program in slurmctld slurmd sbatch munged; do
		command -v "$program" >/dev/null || server=(slurmd slurmctld slurm-client slurm-wlm-basic-plugins munge)
	done
	;;
postgis)
	need ogr2ogr gdal-bin
	server=(postgis postgresql postgresql-postgis postgresql-postgis-scripts)
	# The server finds PostGIS only in its own tree, and apt fetches a package that is installed only if it is named.
	while read -r package; do
		! is_installed "$package" || server+=("$package")
	done < <(dpkg-query -W -f '${Package}\n' 2>/dev/null |
		grep -xE 'postgresql-(client-)?[0-9]+(-postgis-3(-scripts)?)?')
	;;
bench)
	packages+=(libmeshoptimizer-dev draco zstd jq time)
	need node nodejs
	need npm npm
	;;
*) die "usage: $0 build|web|demo|test|bench|slurm|postgis|dist|arm64" ;;
esac

command -v go >/dev/null || die "Go is not on PATH; install version 1.26 or later from https://go.dev/dl/"

install_missing() {
	local package missing=() as_root=(env DEBIAN_FRONTEND=noninteractive)
	for package in "${packages[@]}"; do
		is_installed "$package" || missing+=("$package")
	done
	((${#missing[@]} > 0)) || return 0

	# By default apt upgrades whatever shares a source with a new package: with Mesa's Vulkan drivers, all of Mesa.
	local install=(-o APT::Get::Upgrade-By-Source-Package=false
		install --yes --no-install-recommends --no-upgrade --no-remove "${missing[@]}")
	echo "Installing missing packages: ${missing[*]}" >&2
	if ((EUID != 0)); then
		command -v sudo >/dev/null || die "sudo is not available; as root, run: apt-get ${install[*]}"
		as_root=(sudo "${as_root[@]}")
	fi
	local apt=("${as_root[@]}" apt-get -o DPkg::Lock::Timeout=300)
	# One unreachable source fails the update, though the others may have all that is needed.
	"${apt[@]}" -qq update >&2 || echo "setup: apt-get update reported errors; going on" >&2

	local drivers
	drivers=$(apt-get --simulate "${install[@]}" |
		awk '$1 == "Inst" && $3 ~ /^\[/ && $2 ~ /mesa|nvidia|libdrm|libgbm/ { printf " %s", $2 }')
	[[ -z $drivers ]] ||
		die "that would upgrade graphics drivers ($drivers ); if you want it, run: apt-get install ${missing[*]}"
	"${apt[@]}" -qq "${install[@]}" >&2
}

if command -v apt-get >/dev/null; then
	install_missing
	if ((${#server[@]} > 0)); then
		"$here/unpack.sh" "${server[0]}" "${server[@]}"
	fi
elif ((${#packages[@]} > 0)); then
	echo "setup: this system has no apt. If the build fails, install its equivalents of:" >&2
	printf '  %s\n' "${packages[@]}" "${server[@]}" >&2
fi

if [[ $target == web ]]; then
	# ESLint and Vitest need it. Debian 12's own is older, and would fail with errors that do not say so.
	readonly oldest_node=v20.19
	found_node=$(node --version)
	printf '%s\n' "$oldest_node" "$found_node" | sort --version-sort --check=quiet ||
		die "the browser client's tools need Node.js $oldest_node or later, not $found_node; see https://nodejs.org/"
elif [[ $target == test ]]; then
	"$here/software-driver.sh" >/dev/null
	"$here/basisu.sh"
elif [[ $target == demo ]] && ! has_gpu; then
	"$here/software-driver.sh" >/dev/null || echo "setup: going on with the system's own Vulkan driver" >&2
fi
