#pragma once

namespace vibflow {

/// A voxel face on the outside of the envelope.
struct EnvelopeFace {
  int cell = 0;
  int side = 0;  ///< 2 * axis, plus 1 for the upper face.
  int tag = 0;   ///< wall_tag, or an opening's index.
};

}  // namespace vibflow
