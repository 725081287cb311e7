# shellcheck shell=bash
# What the build, run and test scripts share. Source it.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

# Under sudo, runs a command as the user who owns the tree, so that no file of root's is left in it.
as_owner() {
  local build=$root/build
  [[ -e $build ]] || build=$root
  if [[ $EUID -eq 0 && ${SUDO_UID:-0} -ne 0 && $(stat -c %u "$build") -eq $SUDO_UID ]]; then
    setpriv --reuid "$SUDO_UID" --regid "${SUDO_GID:-$SUDO_UID}" --init-groups \
      env HOME="$(getent passwd "$SUDO_UID" | cut -d: -f6)" USER="${SUDO_USER:-}" LOGNAME="${SUDO_USER:-}" "$@"
  else
    "$@"
  fi
}

# One job a core, but no more than fit in memory: a file that includes Trilinos takes up to 1.5 GB.
job_count() {
  local cores fitting
  cores=$(nproc)
  fitting=$(awk '/^MemTotal/ { print int($2 / 1500000) }' /proc/meminfo)
  echo $((fitting < 1 ? 1 : (fitting < cores ? fitting : cores)))
}

# build PRESET [TARGET...]: with no target, those of the preset.
build() (
  local preset=$1
  shift
  cd "$root" || exit
  as_owner cmake --preset "$preset" --log-level WARNING >&2
  as_owner cmake --build --preset "$preset" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(job_count)}" \
    ${1:+--target "$@"} >&2
)
