# shellcheck shell=bash
# Sourced by the scripts that download packages into the user's cache without installing them.

readonly cache="${XDG_CACHE_HOME:-$HOME/.cache}/citylod"

# make_work_folder sets $work to a new folder in the cache, which is removed when the script ends.
make_work_folder() {
	mkdir -p "$cache"
	work=$(mktemp -d "$cache/download.XXXXXX")
	trap 'rm -rf "$work"' EXIT
	mkdir -p "$work"/{lists/partial,cache/archives/partial}
}

# private_apt runs apt-get with its lists and downloads in $work, so it needs no root and leaves apt's own state alone.
private_apt() {
	apt-get -qq \
		-o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)" \
		-o Debug::NoLocking=true -o Acquire::Languages=none -o Acquire::Retries=3 "$@" >&2
}
