#pragma once

#include "core/flow/operators.hpp"

namespace vibflow {

/// The viscous and convective terms of some consecutive cells. Each kind of cell has a loop of its own, so
/// that the processor need not guess which comes next.
class CellBatch {
 public:
  static constexpr int capacity = 32;

  explicit CellBatch(const Operators& operators);

  void find(Range cells, const Float4* advecting, const float* viscosity);
  /// Counted from the batch's first cell.
  const OrderedCellMatrix& matrix(int index) const { return items_[index].matrix; }

  struct alignas(64) Item {
    OrderedCellMatrix matrix;
    float velocity[8][4];
    const OrderedCellMatrix* viscous;
    const float* moments;
    float viscosity;
  };

 private:
  const Operators& operators_;
  OrderedCellMatrix whole_stiffness_;
  std::array<Item, capacity> items_;
};

}  // namespace vibflow
