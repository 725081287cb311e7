#pragma once

#include <cstdint>
#include <cstring>

#include "core/base/vec3.hpp"

/// Compiles a function for several instruction sets; the best is chosen when the program starts.
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define VIBFLOW_KERNEL __attribute__((target_clones("default", "arch=x86-64-v3", "arch=x86-64-v4"), flatten))
#else
#define VIBFLOW_KERNEL
#endif

namespace vibflow {

/// A vector's three components and a zero, so that one instruction serves all three.
using Float4 = float __attribute__((vector_size(16)));

using Double4 = double __attribute__((vector_size(32)));

inline Float4 load4(const float* values) {
  Float4 result;
  std::memcpy(&result, values, sizeof result);
  return result;
}

/// Asks for what will follow an item in its array. A loop that does much with each item keeps too few reads
/// under way for the processor to stream them by itself.
template <class Item>
void fetch_ahead_of(const Item& item) {
  constexpr std::uintptr_t distance = 3072, line = 64;
#pragma GCC unroll 8
  for (std::uintptr_t offset = 0; offset < sizeof(Item); offset += line)
    __builtin_prefetch(
        reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(&item) + distance + offset));
}

inline Float4 to_float4(const Vec3& v) {
  return Float4{static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z), 0};
}

inline Vec3 to_vec3(Float4 v) {
  return {v[0], v[1], v[2]};
}

inline float sum3(Float4 v) {
  return v[0] + v[1] + v[2];
}

inline float dot3(Float4 a, Float4 b) {
  return sum3(a * b);
}

}  // namespace vibflow
