#!/usr/bin/env bash
# Proves both ways of getting vibflow, each in a clean Debian 12 root and as an ordinary user. Run it as root.
#   package: the .deb alone runs an example to a report, and opens the window.
#   source:  a clone of the last commit and the README's two commands do the same, and pass the tests.
set -euo pipefail
# shellcheck source=packaging/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

proofs=("$@")
[[ $# -gt 0 ]] || proofs=(package source)
for proof in "${proofs[@]}"; do
  [[ $EUID -eq 0 && $proof =~ ^(package|source)$ ]] || { echo "Usage, as root: $0 [package | source]" >&2; exit 2; }
done
"$root/packaging/install-packages.sh" Proof

# shellcheck disable=SC2016  # The parentheses are apt's.
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' 'Origin: Debian' | sed -n 1p)
[[ -n $mirror ]] || { echo "apt knows no Debian 12 mirror. Add one, and run apt-get update." >&2; exit 1; }

work=$(mktemp -d "${TMPDIR:-/var/tmp}/vibflow-proof.XXXXXX")
trap '[[ $? -eq 0 ]] || echo "The proof failed, at the step above." >&2; rm -rf --one-file-system "$work"' EXIT

# A command's mounts and processes end with it, so nothing of the host is left in a root that is to be removed.
apart=(unshare --mount --pid --fork --kill-child --mount-proc)

# inside ROOT COMMAND...
inside() {
  # shellcheck disable=SC2016  # The inner shell expands these.
  "${apart[@]}" bash -ec '
    mount --bind "$0" "$0"
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    mount --rbind /sys "$0/sys"
    exec chroot "$0" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"' "$@"
}

as_tester() {
  inside "$1" runuser --login tester --command "set -e; $2"
}

add_packages() {
  inside "$1" env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${@:2}"
}

new_root() {
  "${apart[@]}" debootstrap --variant=minbase --include=ca-certificates bookworm "$1" "$mirror"
  apt-config dump | grep -E '^Acquire::https?::Proxy' >"$1/etc/apt/apt.conf.d/proxy" || true
  inside "$1" apt-get update
  inside "$1" useradd --create-home --shell /bin/bash tester
  cat >"$1/usr/bin/expect-window" <<'SCRIPT'
#!/bin/sh
# Starts a command, and succeeds if it keeps a window open on the bifurcation example. An error box will not do.
shown() { LC_ALL=C.UTF-8 xwininfo -root -tree | grep 'Carotid bifurcation.*"vibflow"'; }
"$@" &
until shown; do
  kill -0 $! || exit 1
  sleep 2
done
sleep 15
shown && kill $!
SCRIPT
  chmod 755 "$1/usr/bin/expect-window"
}

# example_to_report ROOT PROGRAM CASE
example_to_report() {
  as_tester "$1" "mkdir elsewhere; cd elsewhere; $2 run $3 -o run; $2 report run -o report.pdf"
  grep -q '"converged"' "$1/home/tester/elsewhere/run/summary.json"
  [[ $(head -c 4 "$1/home/tester/elsewhere/report.pdf") == %PDF ]]
}

prove_package() {
  "$root/packaging/build.sh"
  cpack --config "$root/build/release/CPackConfig.cmake" -G DEB -B "$work/deb"
  new_root "$1"
  cp "$work"/deb/vibflow_*.deb "$1/tmp/vibflow.deb"
  add_packages "$1" /tmp/vibflow.deb
  example_to_report "$1" vibflow-cli /usr/share/vibflow/examples/pipe/case.json
  # Only now, so that the display's packages cannot hide a missing dependency of the command line.
  add_packages "$1" xvfb xauth x11-utils
  as_tester "$1" "timeout 300 xvfb-run -a expect-window vibflow /usr/share/vibflow/examples/bifurcation/case.json"
}

prove_source() {
  new_root "$1"
  add_packages "$1" git sudo xvfb xauth x11-utils
  echo 'tester ALL=(ALL) NOPASSWD: ALL' >"$1/etc/sudoers.d/tester"
  git clone --quiet --bare --no-hardlinks "$root" "$1/srv/vibflow.git"
  inside "$1" chown -R tester: /srv/vibflow.git
  as_tester "$1" "git clone file:///srv/vibflow.git"
  as_tester "$1" "cd vibflow; timeout 3600 xvfb-run -a expect-window packaging/run.sh"
  as_tester "$1" "cd vibflow; tests/run.sh; build/release/bin/vibflow-cli example pipe -o ~/pipe"
  example_to_report "$1" /home/tester/vibflow/build/release/bin/vibflow-cli /home/tester/pipe/case.json
}

for proof in "${proofs[@]}"; do
  "prove_$proof" "$work/$proof"
  rm -rf --one-file-system "${work:?}/$proof"
  echo "Proved: $proof."
done
