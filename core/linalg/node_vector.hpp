#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

namespace vibflow {

/// A value for each owned node, then each ghost node. Starts as zeros, and takes memory only where written.
/// A few zeros at both ends let the stencil kernels read four neighbours at once anywhere.
template <class Value>
class NodeVector {
 public:
  NodeVector() = default;
  explicit NodeVector(int size)
      : storage_(static_cast<Value*>(std::calloc(size + 2 * padding, sizeof(Value)))), size_(size) {
    if (!storage_) throw std::bad_alloc();
  }

  int size() const { return size_; }
  Value* data() { return storage_.get() + padding; }
  const Value* data() const { return storage_.get() + padding; }
  Value& operator[](int node) { return data()[node]; }
  const Value& operator[](int node) const { return data()[node]; }
  void assign(const NodeVector& other) { std::copy_n(other.data(), size_, data()); }
  void clear() { std::fill_n(data(), size_, Value{}); }

 private:
  static constexpr int padding = 4;
  struct Free {
    void operator()(Value* values) const { std::free(values); }
  };

  std::unique_ptr<Value, Free> storage_;
  int size_ = 0;
};

}  // namespace vibflow
