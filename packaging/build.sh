#!/usr/bin/env bash
# Installs missing packages and builds build/release/bin/vibflow and vibflow-cli.
set -euo pipefail
# shellcheck source=packaging/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

"$root/packaging/install-packages.sh" Build Run
build release vibflow vibflow-cli
