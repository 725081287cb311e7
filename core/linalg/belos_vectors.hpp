#pragma once

#include <BelosMultiVec.hpp>

#include "core/linalg/ranks.hpp"
#include "core/linalg/vector_algebra.hpp"

namespace vibflow {

/// Belos makes and drops its work vectors in every solve; the pool keeps their memory for the next.
template <class Value>
class ColumnPool {
 public:
  struct Column {
    NodeVector<Value> values;
    bool is_zero = true;  ///< Then `values` is stale. Saves the passes that clear a vector and add nothing.
  };

  ColumnPool(VectorAlgebra<Value> vector_algebra, int local_size)
      : algebra(vector_algebra),
        global_size(static_cast<std::ptrdiff_t>(ranks::sum(algebra.owned))),
        local_size_(local_size) {}

  std::shared_ptr<Column> take() {
    for (const std::shared_ptr<Column>& column : columns_) {
      if (column.use_count() > 1) continue;
      column->is_zero = true;
      return column;
    }
    return columns_.emplace_back(std::make_shared<Column>(Column{NodeVector<Value>(local_size_)}));
  }

  /// After a failed solve the vectors may hold NaN, which even a zero coefficient would pass on.
  void scrub() {
    for (const std::shared_ptr<Column>& column : columns_) column->values.clear();
  }

  void combine(double alpha, const Column& a, double beta, const Column& b, Column& result) const {
    const bool first = alpha != 0 && !a.is_zero, second = beta != 0 && !b.is_zero;
    if (first && second) {
      algebra.combine(alpha, a.values, beta, b.values, result.values);
    } else if (first || second) {
      const Column& only = first ? a : b;
      const double factor = first ? alpha : beta;
      if (&only != &result || factor != 1) algebra.scale(factor, only.values, result.values);
    }
    result.is_zero = !first && !second;
  }

  double dot(const Column& a, const Column& b) const {
    return a.is_zero || b.is_zero ? 0 : algebra.dot(a.values, b.values);
  }

  const VectorAlgebra<Value> algebra;
  const std::ptrdiff_t global_size;

 private:
  int local_size_;
  std::vector<std::shared_ptr<Column>> columns_;
};

/// Belos's view of a set of NodeVectors.
template <class Value>
class BelosVectors final : public Belos::MultiVec<double> {
 public:
  using Base = Belos::MultiVec<double>;
  using Column = typename ColumnPool<Value>::Column;
  using Dense = Teuchos::SerialDenseMatrix<int, double>;

  BelosVectors(ColumnPool<Value>& pool, int count) : pool_(pool) {
    for (int n = 0; n < count; ++n) columns_.push_back(pool.take());
  }

  static Column& column(const Base& vectors, int n) {
    return *static_cast<const BelosVectors&>(vectors).columns_[n];
  }

  Base* Clone(int count) const override { return new BelosVectors(pool_, count); }
  Base* CloneCopy() const override {
    Base* copy = Clone(GetNumberVecs());
    copy->MvAddMv(1, *this, 0, *this);
    return copy;
  }
  Base* CloneCopy(const std::vector<int>& index) const override { return view(index)->CloneCopy(); }
  Base* CloneViewNonConst(const std::vector<int>& index) override { return view(index).release(); }
  const Base* CloneView(const std::vector<int>& index) const override { return view(index).release(); }

  std::ptrdiff_t GetGlobalLength() const override { return pool_.global_size; }
  int GetNumberVecs() const override { return static_cast<int>(columns_.size()); }

  void MvTimesMatAddMv(double alpha, const Base& a, const Dense& b, double beta) override {
    for_columns([&](int n, Column& own) {
      pool_.combine(beta, own, 0, own, own);
      for (int k = 0; k < a.GetNumberVecs(); ++k) pool_.combine(1, own, alpha * b(k, n), column(a, k), own);
    });
  }
  void MvAddMv(double alpha, const Base& a, double beta, const Base& b) override {
    for_columns([&](int n, Column& own) { pool_.combine(alpha, column(a, n), beta, column(b, n), own); });
  }
  void MvScale(double alpha) override { MvAddMv(alpha, *this, 0, *this); }
  void MvScale(const std::vector<double>& alpha) override {
    for_columns([&](int n, Column& own) { pool_.combine(alpha[n], own, 0, own, own); });
  }
  void MvTransMv(double alpha, const Base& a, Dense& b) const override {
    for_columns([&](int n, Column& own) {
      for (int k = 0; k < a.GetNumberVecs(); ++k) b(k, n) = alpha * pool_.dot(column(a, k), own);
    });
  }
  void MvDot(const Base& a, std::vector<double>& dots) const override {
    for_columns([&](int n, Column& own) { dots[n] = pool_.dot(column(a, n), own); });
  }
  void MvNorm(std::vector<double>& norms, Belos::NormType type) const override {
    if (type != Belos::TwoNorm) throw std::logic_error("Belos asked for a norm other than the Euclidean");
    for_columns([&](int n, Column& own) { norms[n] = std::sqrt(pool_.dot(own, own)); });
  }
  void SetBlock(const Base& a, const std::vector<int>& index) override { view(index)->MvAddMv(1, a, 0, a); }
  void MvRandom() override { throw std::runtime_error("The Krylov basis has broken down"); }
  void MvInit(double alpha) override {
    if (alpha != 0) throw std::logic_error("Belos asked for a constant vector other than zero");
    for_columns([](int, Column& own) { own.is_zero = true; });
  }
  void MvPrint(std::ostream& stream) const override { stream << columns_.size() << " node vectors\n"; }

 private:
  template <class Action>
  void for_columns(const Action& action) const {
    for (int n = 0; n < GetNumberVecs(); ++n) action(n, *columns_[n]);
  }
  std::unique_ptr<BelosVectors> view(const std::vector<int>& index) const {
    auto chosen = std::make_unique<BelosVectors>(pool_, 0);
    for (const int n : index) chosen->columns_.push_back(columns_[n]);
    return chosen;
  }

  ColumnPool<Value>& pool_;
  std::vector<std::shared_ptr<Column>> columns_;
};

}  // namespace vibflow
