#pragma once

#include "core/base/simd.hpp"
#include "core/linalg/node_vector.hpp"

namespace vibflow {

/// Lends work vectors, so that the stages of a time step share their memory. It must outlive its loans.
class Scratch {
 public:
  explicit Scratch(int size) : size_(size) {}
  ~Scratch() { release(); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  /// Its entries are left over from another use, and may be NaN. It comes back when it is destroyed.
  template <class Value>
  NodeVector<Value> lend() {
    static_assert(sizeof(Value) <= sizeof(Float4));
    if (shelf_.empty()) {
      // Now, since giving back must not fail.
      shelf_.reserve(++made_);
      shelf_.push_back(NodeVector<Float4>::block_for(size_).release());
    }
    Block block(shelf_.back(), {&shelf_});
    shelf_.pop_back();
    return {size_, std::move(block)};
  }

  /// Frees what is not on loan.
  void release() {
    for (void* block : shelf_) std::free(block);
    shelf_.clear();
  }

 private:
  int size_;
  std::size_t made_ = 0;
  std::vector<void*> shelf_;
};

}  // namespace vibflow
