#!/usr/bin/env bash
# Puts Synapse, the Matrix homeserver, into a cache folder for the system tests.
#
# Debian has Synapse only in sid, and conda-forge does not have it. So sid's packages are unpacked
# into the folder together with their own Python and libc. Nothing is installed on the system, and
# root is not needed. The mirror is the one that this machine's apt uses.
#
# The exit code is 75 if the packages could not be downloaded, and 1 for any other failure.
# Delete the folder to get a newer Synapse.
set -euo pipefail

readonly NOT_FETCHED=75
readonly KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg
readonly target="${XDG_CACHE_HOME:-$HOME/.cache}/unimessage/synapse"

fail() {
  echo "fetch-synapse: $2" >&2
  exit "$1"
}

# The address from which apt takes the main component of this Debian release.
debian_mirror() {
  local codename
  codename=$(. /etc/os-release && echo "${VERSION_CODENAME:-}")
  # shellcheck disable=SC2016 # apt expands these fields.
  apt-get indextargets --no-release-info --format '$(RELEASE) $(COMPONENT) $(REPO_URI)' |
    awk -v suites="^($codename|oldstable|stable|testing|unstable|sid)\$" '
      $1 ~ suites && $2 == "main" {
        if (!first) first = $3
        if (!usual && $3 ~ /\/debian\/?$/) usual = $3
      }
      END { print usual ? usual : first }'
}

# Downloads Synapse and all that it depends on into $1/archives, as if nothing were installed.
download() {
  local state=$1 mirror=$2
  mkdir -p "$state"/{lists/partial,archives/partial,empty}
  touch "$state/status"
  echo "deb [signed-by=$KEYRING] $mirror sid main" >"$state/sid.list"
  local options=(
    -qq
    -o "Dir::Etc::SourceList=$state/sid.list"
    -o "Dir::Etc::SourceParts=$state/empty"
    -o "Dir::Etc::Preferences=$state/empty/none"
    -o "Dir::Etc::PreferencesParts=$state/empty"
    -o "Dir::State::Lists=$state/lists"
    -o "Dir::State::status=$state/status"
    -o "Dir::State::extended_states=$state/extended_states"
    -o "Dir::Cache=$state"
    -o "APT::Default-Release="
    -o "Acquire::Retries=3"
    -o "Acquire::Languages=none"
  )
  apt-get "${options[@]}" update --error-on=any &&
    apt-get "${options[@]}" install --yes --download-only --no-install-recommends matrix-synapse
}

write_launcher() {
  cat >"$1" <<'LAUNCHER'
#!/bin/sh
# Runs Synapse on the Python and libc that lie beside this file.
usr=$(dirname "$(readlink -f "$0")")/usr
for loader in "$usr"/lib/*-linux-gnu*/ld-linux*.so.*; do break; done
export PYTHONHOME="$usr" PYTHONPATH="$usr/lib/python3/dist-packages" PYTHONNOUSERSITE=1
exec "$loader" --library-path "$(dirname "$loader")" "$usr/bin/python3" -m synapse.app.homeserver "$@"
LAUNCHER
  chmod +x "$1"
}

if "$target/homeserver" --help >/dev/null 2>&1; then
  echo "Synapse is in $target."
  exit 0
fi

if ! command -v apt-get >/dev/null || [[ ! -r $KEYRING ]]; then
  fail $NOT_FETCHED "this needs Debian's apt. Elsewhere, install Synapse and set SYNAPSE to its synapse_homeserver program."
fi
mirror=$(debian_mirror) || fail 1 "apt's list of sources could not be read."
[[ -n $mirror ]] || fail $NOT_FETCHED "apt's sources name no Debian mirror."

mkdir -p "$(dirname "$target")"
work=$(mktemp -d "$target.XXXXXX")
trap 'rm -rf "$work"' EXIT
download "$work/apt" "$mirror" || fail $NOT_FETCHED "the packages could not be downloaded."

for package in "$work"/apt/archives/*.deb; do
  dpkg-deb --extract "$package" "$work/tree" || fail 1 "$(basename "$package") could not be unpacked."
done
write_launcher "$work/tree/homeserver"
output=$("$work/tree/homeserver" --help 2>&1) || fail 1 "Synapse was downloaded, but it does not run: $output"
rm -rf "$target"
mv "$work/tree" "$target"
echo "Synapse is in $target."
