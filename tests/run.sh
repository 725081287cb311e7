#!/usr/bin/env bash
# Installs missing packages, builds everything and runs the tests. Arguments go to ctest, as in "-R study".
# VIBFLOW_PRESET names another preset of CMakePresets.json than "release".
set -euo pipefail
# shellcheck source=packaging/common.sh
source "$(dirname "$(readlink -f "$0")")/../packaging/common.sh"

preset=${VIBFLOW_PRESET:-release}
"$root/packaging/install-packages.sh" Build Run Test
build "$preset"

# The window's tests get a display of their own, so that they neither need nor disturb a desktop.
[[ -z ${VIBFLOW_DATA_DIR:-} ]] || VIBFLOW_DATA_DIR=$(readlink -m "$VIBFLOW_DATA_DIR")
cd "$root"
as_owner env -u WAYLAND_DISPLAY QT_QPA_PLATFORM=xcb xvfb-run --auto-servernum --server-args '-screen 0 1920x1200x24' \
  ctest --preset "$preset" --parallel "$(job_count)" --no-tests=error "$@"
