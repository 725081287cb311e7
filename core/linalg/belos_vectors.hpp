#pragma once

#include <BelosMultiVec.hpp>
#include <optional>

#include "core/linalg/ranks.hpp"
#include "core/linalg/scratch.hpp"
#include "core/linalg/vector_algebra.hpp"

namespace vibflow {

/// A multiple of a vector that other columns may share. Belos clears, copies and scales more vectors than it
/// adds, and this way none of that touches memory.
template <class Value>
struct Column {
  struct Stored {
    NodeVector<Value>* values;
    NodeVector<Value> loan;        ///< Empty if the values are the caller's.
    std::optional<double> square;  ///< Of their norm, once known.
  };

  std::shared_ptr<Stored> stored;  ///< Null for zero.
  double factor = 1;
};

template <class Value>
class ColumnAlgebra {
 public:
  using Stored = typename Column<Value>::Stored;

  ColumnAlgebra(VectorAlgebra<Value> vector_algebra, Scratch& scratch)
      : algebra(vector_algebra),
        global_size(static_cast<std::ptrdiff_t>(ranks::sum(algebra.owned))),
        scratch_(scratch) {}

  std::shared_ptr<Stored> unset() const {
    auto stored = std::make_shared<Stored>(Stored{nullptr, scratch_.lend<Value>()});
    stored->values = &stored->loan;
    return stored;
  }

  void combine(double alpha, const Column<Value>& a, double beta, const Column<Value>& b,
               Column<Value>& result) const {
    const bool first = alpha != 0 && a.stored, second = beta != 0 && b.stored;
    if (!first || !second) {
      result = first ? Column<Value>{a.stored, alpha * a.factor}
                     : Column<Value>{second ? b.stored : nullptr, beta * b.factor};
      return;
    }
    const bool in_place = result.stored.use_count() == 1 && result.stored->values == &result.stored->loan;
    const std::shared_ptr<Stored> sum = in_place ? result.stored : unset();
    algebra.combine(alpha * a.factor, *a.stored->values, beta * b.factor, *b.stored->values, *sum->values);
    sum->square.reset();
    result = {sum};
  }

  double dot(const Column<Value>& a, const Column<Value>& b) const {
    if (!a.stored || !b.stored) return 0;
    if (a.stored != b.stored) return a.factor * b.factor * algebra.dot(*a.stored->values, *b.stored->values);
    std::optional<double>& square = a.stored->square;
    if (!square) square = algebra.dot(*a.stored->values, *a.stored->values);
    return a.factor * b.factor * *square;
  }

  const VectorAlgebra<Value> algebra;
  const std::ptrdiff_t global_size;

 private:
  Scratch& scratch_;
};

/// Belos's view of a set of NodeVectors.
template <class Value>
class BelosVectors final : public Belos::MultiVec<double> {
 public:
  using Base = Belos::MultiVec<double>;
  using Column = vibflow::Column<Value>;
  using Dense = Teuchos::SerialDenseMatrix<int, double>;

  BelosVectors(const ColumnAlgebra<Value>& algebra, int count) : algebra_(algebra) {
    for (int n = 0; n < count; ++n) columns_.push_back(std::make_shared<Column>());
  }

  static Column& column(const Base& vectors, int n) {
    return *static_cast<const BelosVectors&>(vectors).columns_[n];
  }

  Base* Clone(int count) const override { return new BelosVectors(algebra_, count); }
  Base* CloneCopy() const override {
    Base* copy = Clone(GetNumberVecs());
    copy->MvAddMv(1, *this, 0, *this);
    return copy;
  }
  Base* CloneCopy(const std::vector<int>& index) const override { return view(index)->CloneCopy(); }
  Base* CloneViewNonConst(const std::vector<int>& index) override { return view(index).release(); }
  const Base* CloneView(const std::vector<int>& index) const override { return view(index).release(); }

  std::ptrdiff_t GetGlobalLength() const override { return algebra_.global_size; }
  int GetNumberVecs() const override { return static_cast<int>(columns_.size()); }

  void MvTimesMatAddMv(double alpha, const Base& a, const Dense& b, double beta) override {
    for_columns([&](int n, Column& own) {
      algebra_.combine(beta, own, 0, own, own);
      for (int k = 0; k < a.GetNumberVecs(); ++k)
        algebra_.combine(1, own, alpha * b(k, n), column(a, k), own);
    });
  }
  void MvAddMv(double alpha, const Base& a, double beta, const Base& b) override {
    for_columns([&](int n, Column& own) { algebra_.combine(alpha, column(a, n), beta, column(b, n), own); });
  }
  void MvScale(double alpha) override { MvAddMv(alpha, *this, 0, *this); }
  void MvScale(const std::vector<double>& alpha) override {
    for_columns([&](int n, Column& own) { algebra_.combine(alpha[n], own, 0, own, own); });
  }
  void MvTransMv(double alpha, const Base& a, Dense& b) const override {
    for_columns([&](int n, Column& own) {
      for (int k = 0; k < a.GetNumberVecs(); ++k) b(k, n) = alpha * algebra_.dot(column(a, k), own);
    });
  }
  void MvDot(const Base& a, std::vector<double>& dots) const override {
    for_columns([&](int n, Column& own) { dots[n] = algebra_.dot(column(a, n), own); });
  }
  void MvNorm(std::vector<double>& norms, Belos::NormType type) const override {
    if (type != Belos::TwoNorm) throw std::logic_error("Belos asked for a norm other than the Euclidean");
    for_columns([&](int n, Column& own) { norms[n] = std::sqrt(algebra_.dot(own, own)); });
  }
  void SetBlock(const Base& a, const std::vector<int>& index) override { view(index)->MvAddMv(1, a, 0, a); }
  void MvRandom() override { throw std::runtime_error("The Krylov basis has broken down"); }
  void MvInit(double alpha) override {
    if (alpha != 0) throw std::logic_error("Belos asked for a constant vector other than zero");
    for_columns([](int, Column& own) { own = {}; });
  }
  void MvPrint(std::ostream& stream) const override { stream << columns_.size() << " node vectors\n"; }

 private:
  template <class Action>
  void for_columns(const Action& action) const {
    for (int n = 0; n < GetNumberVecs(); ++n) action(n, *columns_[n]);
  }
  std::unique_ptr<BelosVectors> view(const std::vector<int>& index) const {
    auto chosen = std::make_unique<BelosVectors>(algebra_, 0);
    for (const int n : index) chosen->columns_.push_back(columns_[n]);
    return chosen;
  }

  const ColumnAlgebra<Value>& algebra_;
  std::vector<std::shared_ptr<Column>> columns_;
};

}  // namespace vibflow
