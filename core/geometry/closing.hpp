#pragma once

#include "core/geometry/holes.hpp"

namespace vibflow {

/// Makes an opening of every hole of a wall with flat rims: extends it if asked, and caps it.
/// Openings take the names of the caps that were there.
Vessel close_vessel(Surface wall, const std::vector<RemovedCap>& caps,
                    const std::vector<FlowExtension>& extensions);

/// Reports where the surface passes through itself, judged from rays at evenly spread places.
void find_overlaps(const Vessel& vessel, Findings& findings);

}  // namespace vibflow
