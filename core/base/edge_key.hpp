#pragma once

#include <cstdint>

namespace vibflow {

/// One number for a directed edge, to find it in a table.
inline std::uint64_t edge_key(int from, int to) {
  return static_cast<std::uint64_t>(from) << 32 | to;
}

}  // namespace vibflow
