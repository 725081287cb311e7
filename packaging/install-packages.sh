#!/usr/bin/env bash
# Installs those packages of debian-packages.txt that are missing, as root or through sudo.
# Arguments name the sections of the list that are needed; with none, all are.
set -euo pipefail

list="$(dirname "$(readlink -f "$0")")/debian-packages.txt"

if ! command -v dpkg-query >/dev/null; then
  echo "This is no Debian system: going on with what is installed. $list names what is needed." >&2
  exit 0
fi

missing=()
while read -r package; do
  # shellcheck disable=SC2016  # The braces are dpkg-query's.
  status=$(dpkg-query --show --showformat '${db:Status-Status} ' "$package" 2>/dev/null || true)
  [[ " $status" == *" installed "* ]] || missing+=("$package")
done < <(awk -v wanted=" $* " '/^#/ { if (NF == 2) section = $2; next }
                              NF && (wanted == "  " || index(wanted, " " section " ")) { print $1 }' "$list")
[[ ${#missing[@]} -gt 0 ]] || exit 0

as_root=()
if [[ $EUID -ne 0 ]]; then
  if ! command -v sudo >/dev/null; then
    echo "Packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo)
fi

echo "Installing: ${missing[*]}" >&2
apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 -o Acquire::Retries=3)
# One unreachable source need not stop us: installing fails if it mattered.
"${apt[@]}" update >&2 || true
"${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2
