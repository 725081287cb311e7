#include "core/linalg/vector_algebra.hpp"

#include "core/linalg/ranks.hpp"

namespace vibflow {

namespace {

VIBFLOW_KERNEL double dot_range(const double* a, const double* b, Range range) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = range.begin; i < range.end; ++i) sum += a[i] * b[i];
  return sum;
}

VIBFLOW_KERNEL double dot_range(const Float4* a, const Float4* b, Range range) {
  const auto *x = reinterpret_cast<const float*>(a), *y = reinterpret_cast<const float*>(b);
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (long i = 4L * range.begin; i < 4L * range.end; ++i) sum += static_cast<double>(x[i]) * y[i];
  return sum;
}

VIBFLOW_KERNEL void combine_range(double alpha, const double* a, double beta, const double* b, double* result,
                                  Range range) {
#pragma omp simd
  for (int i = range.begin; i < range.end; ++i) result[i] = alpha * a[i] + beta * b[i];
}

VIBFLOW_KERNEL void combine_range(double alpha, const Float4* a, double beta, const Float4* b, Float4* result,
                                  Range range) {
  const auto *x = reinterpret_cast<const float*>(a), *y = reinterpret_cast<const float*>(b);
  auto* z = reinterpret_cast<float*>(result);
  const auto first = static_cast<float>(alpha), second = static_cast<float>(beta);
#pragma omp simd
  for (long i = 4L * range.begin; i < 4L * range.end; ++i) z[i] = first * x[i] + second * y[i];
}

}  // namespace

template <class Value>
double VectorAlgebra<Value>::dot(const Vector& a, const Vector& b) const {
  return ranks::sum(workers.sum(owned, [&](Range range) { return dot_range(a.data(), b.data(), range); }));
}

template <class Value>
void VectorAlgebra<Value>::combine(double alpha, const Vector& a, double beta, const Vector& b,
                                   Vector& result) const {
  workers.for_shares(
      owned, [&](Range range) { combine_range(alpha, a.data(), beta, b.data(), result.data(), range); });
}

template <class Value>
void VectorAlgebra<Value>::zero(Vector& result) const {
  workers.for_shares(owned, [&](Range range) {
    std::fill(result.data() + range.begin, result.data() + range.end, Value{});
  });
}

template struct VectorAlgebra<double>;
template struct VectorAlgebra<Float4>;

}  // namespace vibflow
