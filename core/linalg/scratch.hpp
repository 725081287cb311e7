#pragma once

#include <list>

#include "core/base/simd.hpp"
#include "core/linalg/node_vector.hpp"

namespace vibflow {

/// Lends work vectors, so that the stages of a time step share their memory. It must outlive its loans.
class Scratch {
 public:
  explicit Scratch(int size) : size_(size) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  /// Its entries are left over from another use, and may be NaN. It comes back when it is destroyed.
  template <class Value>
  NodeVector<Value> lend() {
    static_assert(sizeof(Value) <= sizeof(Float4));
    return {size_, take((sizeof(Value) + sizeof(float) - 1) / sizeof(float))};
  }

  /// Frees what is not on loan.
  void release();

 private:
  /// Room for one vector of Float4, or for several narrower ones.
  struct Store {
    Block memory;
    unsigned taken = 0;  ///< A bit for each quarter.
  };

  Block take(unsigned quarters);

  int size_;
  std::list<Store> stores_;
};

}  // namespace vibflow
