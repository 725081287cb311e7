#!/usr/bin/env bash
# Installs missing packages, builds everything and runs the tests. Arguments go to ctest, as in "-R study".
# VIBFLOW_PRESET names another preset of CMakePresets.json than "release".
set -euo pipefail
# shellcheck source=packaging/common.sh
source "$(dirname "$(readlink -f "$0")")/../packaging/common.sh"

preset=${VIBFLOW_PRESET:-release}
"$root/packaging/install-packages.sh" Build Run Test
build "$preset"

[[ -z ${VIBFLOW_DATA_DIR:-} ]] || VIBFLOW_DATA_DIR=$(readlink -m "$VIBFLOW_DATA_DIR")
cd "$root"
# The window's tests start an X display of their own, so that they neither need nor disturb a desktop.
as_owner env -u WAYLAND_DISPLAY -u DISPLAY -u QT_QPA_PLATFORM \
  ctest --preset "$preset" --parallel "$(job_count)" --no-tests=error "$@"
