#include "core/linalg/node_vector.hpp"

#include <sys/mman.h>

#include <new>

namespace vibflow {

Block zeroed_block(std::size_t bytes) {
  Block block(std::calloc(bytes, 1));
  if (!block) throw std::bad_alloc();
  // Where the system offers huge pages, they save most page faults and misses of address translation.
  constexpr std::size_t huge_page = 2 << 20;
  void* start = block.get();
  std::size_t length = bytes;
  if (std::align(huge_page, huge_page, start, length) != nullptr)
    madvise(start, length - length % huge_page, MADV_HUGEPAGE);
  return block;
}

}  // namespace vibflow
