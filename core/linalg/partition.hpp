#pragma once

#include <array>
#include <vector>

namespace vibflow {

/// Each node's rank, by Zoltan2. Collective; only the first rank gives the nodes and gets the answer.
std::vector<int> partition_nodes(const std::vector<std::array<int, 3>>& nodes);

}  // namespace vibflow
