#pragma once

#include <cstring>
#include <map>
#include <string>
#include <vector>

#include "core/base/errors.hpp"

namespace vibflow {

/// One rank's share of all that a run needs to go on from a step, as named arrays.
/// A failed step returns to one in memory, and a checkpoint is one on disk.
struct Snapshot {
  /// What an array has one item for. `run` arrays are the same on every rank.
  enum class Scope : int { run, owned_nodes, wall_points };
  struct Array {
    Scope scope = Scope::run;
    std::string bytes;
  };

  long step = 0;
  std::map<std::string, Array> arrays;
};

/// Copies to or from a snapshot, so that one function lists a class's state for both directions.
class Archive {
 public:
  enum class Direction { save, restore };

  Archive(Snapshot& snapshot, Direction direction) : snapshot_(snapshot), direction_(direction) {}

  bool restoring() const { return direction_ == Direction::restore; }
  bool lacks(const std::string& name) const { return restoring() && !snapshot_.arrays.contains(name); }

  template <class Value>
  void value(const std::string& name, Value& value) {
    items(name, Snapshot::Scope::run, &value, 1);
  }
  /// For a value that some checkpoints lack. It is then zero.
  template <class Value>
  void value_if_stored(const std::string& name, Value& stored) {
    if (!lacks(name)) return value(name, stored);
    stored = {};
  }
  template <class Item>
  void list(const std::string& name, std::vector<Item>& list, Snapshot::Scope scope = Snapshot::Scope::run) {
    if (restoring()) list.resize(snapshot_.arrays[name].bytes.size() / sizeof(Item));
    items(name, scope, list.data(), list.size());
  }
  template <class Item>
  void items(const std::string& name, Snapshot::Scope scope, Item* first, std::size_t count) {
    Snapshot::Array& array = snapshot_.arrays[name];
    if (!restoring()) {
      array.scope = scope;
      array.bytes.assign(reinterpret_cast<const char*>(first), count * sizeof(Item));
    } else if (array.bytes.size() != count * sizeof(Item)) {
      throw InputError("The checkpoint's \"" + name +
                       "\" does not fit this run. Start again with --overwrite.");
    } else if (count > 0) {
      std::memcpy(static_cast<void*>(first), array.bytes.data(), array.bytes.size());
    }
  }

 private:
  Snapshot& snapshot_;
  Direction direction_;
};

}  // namespace vibflow
