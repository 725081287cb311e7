#pragma once

#include <array>
#include <vector>

namespace vibflow {

/// Each node's rank, by Zoltan2's recursive bisection. Collective; every rank passes the same nodes.
std::vector<int> partition_nodes(const std::vector<std::array<int, 3>>& nodes);

}  // namespace vibflow
