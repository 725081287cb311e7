#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <vector>

namespace vibflow {

/// Frees a block of memory, or tells its lender that these parts are free again.
struct ReturnBlock {
  unsigned* taken = nullptr;
  unsigned parts = 0;
  void operator()(void* block) const {
    if (taken == nullptr) return std::free(block);
    *taken &= ~parts;
  }
};
using Block = std::unique_ptr<void, ReturnBlock>;

/// Takes memory only where it is written.
Block zeroed_block(std::size_t bytes);

/// A value for each owned node, then each ghost node. A few zeros at both ends let the stencil kernels read
/// the neighbours of eight nodes at once anywhere.
template <class Value>
class NodeVector {
 public:
  static constexpr int padding = 16;

  NodeVector() = default;
  /// Of zeros.
  explicit NodeVector(int size) : NodeVector(size, zeroed_block(bytes_for(size))) {}
  /// Of whatever the block holds.
  NodeVector(int size, Block block) : storage_(std::move(block)), size_(size) {
    const auto past_line = reinterpret_cast<std::uintptr_t>(storage_.get()) % cache_line;
    data_ = reinterpret_cast<Value*>(static_cast<char*>(storage_.get()) + cache_line - past_line) + padding;
    std::fill_n(data() - padding, padding, Value{});
    std::fill_n(data() + size, padding, Value{});
  }

  static std::size_t bytes_for(int size) { return (size + 2 * padding) * sizeof(Value) + cache_line; }

  int size() const { return size_; }
  Value* data() { return data_; }
  const Value* data() const { return data_; }
  Value& operator[](int node) { return data()[node]; }
  const Value& operator[](int node) const { return data()[node]; }
  void assign(const NodeVector& other) { std::copy_n(other.data(), size_, data()); }
  void clear() { std::fill_n(data(), size_, Value{}); }

 private:
  static constexpr std::size_t cache_line = 64;

  Block storage_;
  Value* data_ = nullptr;
  int size_ = 0;
};

}  // namespace vibflow
