#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>

#include <vector>

namespace vibflow {

/// Frees a block of memory, or puts it back on the shelf that it was lent from.
struct ReturnBlock {
  std::vector<void*>* shelf = nullptr;
  void operator()(void* block) const { shelf != nullptr ? shelf->push_back(block) : std::free(block); }
};
using Block = std::unique_ptr<void, ReturnBlock>;

/// Takes memory only where it is written.
Block zeroed_block(std::size_t count, std::size_t size);

/// A value for each owned node, then each ghost node. A few zeros at both ends let the stencil kernels read
/// four neighbours at once anywhere.
template <class Value>
class NodeVector {
 public:
  static constexpr int padding = 4;

  NodeVector() = default;
  /// Of zeros.
  explicit NodeVector(int size) : NodeVector(size, zeroed_block(size + 2 * padding, sizeof(Value))) {}
  /// Of whatever the block holds.
  NodeVector(int size, Block block) : storage_(std::move(block)), size_(size) {
    std::fill_n(data() - padding, padding, Value{});
    std::fill_n(data() + size, padding, Value{});
  }

  int size() const { return size_; }
  Value* data() { return static_cast<Value*>(storage_.get()) + padding; }
  const Value* data() const { return static_cast<const Value*>(storage_.get()) + padding; }
  Value& operator[](int node) { return data()[node]; }
  const Value& operator[](int node) const { return data()[node]; }
  void assign(const NodeVector& other) { std::copy_n(other.data(), size_, data()); }
  void clear() { std::fill_n(data(), size_, Value{}); }

 private:
  Block storage_;
  int size_ = 0;
};

}  // namespace vibflow
