#!/usr/bin/env bash
# Installs missing packages, builds, and opens the window: on the file given, or else on an example.
set -euo pipefail
# shellcheck source=packaging/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

"$root/packaging/build.sh"

programs=$root/build/release/bin
if [[ $# -eq 0 ]]; then
  example=$root/build/examples/bifurcation
  [[ -e $example/case.json ]] || as_owner "$programs/vibflow-cli" example bifurcation -o "$example" >&2
  set -- "$example/case.json"
fi
exec "$programs/vibflow" "$@"
