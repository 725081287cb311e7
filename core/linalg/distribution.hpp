#pragma once

#include "core/grid/domain.hpp"

namespace vibflow {

/// Divides the first rank's envelope among all ranks; the others pass an empty one. Collective.
Domain distribute(Envelope envelope, int ghost_layers);

}  // namespace vibflow
