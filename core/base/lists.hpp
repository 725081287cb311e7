#pragma once

#include <iterator>
#include <vector>

namespace vibflow {

template <class Item>
void append(std::vector<Item>& all, std::vector<Item> more) {
  if (all.empty()) return all.swap(more);
  all.insert(all.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

}  // namespace vibflow
