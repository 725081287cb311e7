#pragma once

#include "core/base/simd.hpp"
#include "core/base/workers.hpp"
#include "core/linalg/node_vector.hpp"

namespace vibflow {

/// Threaded operations on the owned entries of distributed vectors, for `double` and `Float4`.
template <class Value>
struct VectorAlgebra {
  using Vector = NodeVector<Value>;

  Workers& workers;
  int owned = 0;

  /// Over all ranks. Collective.
  double dot(const Vector& a, const Vector& b) const;
  double norm(const Vector& a) const { return std::sqrt(dot(a, a)); }
  /// result = alpha a + beta b. Either may be the result itself.
  void combine(double alpha, const Vector& a, double beta, const Vector& b, Vector& result) const;
  void scale(double alpha, const Vector& a, Vector& result) const { combine(alpha, a, 0, a, result); }
  void zero(Vector& result) const;
};

}  // namespace vibflow
