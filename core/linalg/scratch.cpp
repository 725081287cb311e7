#include "core/linalg/scratch.hpp"

namespace vibflow {

Block Scratch::take(unsigned quarters) {
  const std::size_t quarter_bytes = NodeVector<float>::bytes_for(size_);
  const auto take_from = [&](Store& store) {
    for (unsigned first = 0; first + quarters <= 4; first += quarters) {
      const unsigned parts = ((1U << quarters) - 1) << first;
      if ((store.taken & parts) != 0) continue;
      store.taken |= parts;
      return Block(static_cast<char*>(store.memory.get()) + first * quarter_bytes, {&store.taken, parts});
    }
    return Block();
  };
  // Stores in use are filled first, so that whole ones stay free for wide vectors.
  for (const bool in_use : {true, false}) {
    for (Store& store : stores_) {
      if ((store.taken != 0) != in_use) continue;
      if (Block block = take_from(store)) return block;
    }
  }
  return take_from(stores_.emplace_back(Store{zeroed_block(4 * quarter_bytes)}));
}

void Scratch::release() {
  stores_.remove_if([](const Store& store) { return store.taken == 0; });
}

}  // namespace vibflow
