#include "core/linalg/krylov.hpp"

#include <BelosBlockGmresSolMgr.hpp>
#include <BelosLinearProblem.hpp>
#include <BelosOperator.hpp>
#include <BelosPseudoBlockCGSolMgr.hpp>

#include "core/linalg/belos_vectors.hpp"

namespace vibflow {

namespace {

using Vectors = Belos::MultiVec<double>;
using Operator = Belos::Operator<double>;
using Problem = Belos::LinearProblem<double, Vectors, Operator>;
using Manager = Belos::SolverManager<double, Vectors, Operator>;

constexpr int iteration_limit = 200;
/// Each basis vector costs 32 bytes a node, and a time step seldom needs more.
constexpr int gmres_basis = 6;

template <class Value>
class BelosOperator final : public Operator {
 public:
  explicit BelosOperator(typename KrylovSolver<Value>::LinearMap map) : map_(std::move(map)) {}

  void Apply(const Vectors& in, Vectors& out, Belos::ETrans /*transpose*/) const override {
    auto& from = BelosVectors<Value>::column(in, 0);
    auto& to = BelosVectors<Value>::column(out, 0);
    if (!from.is_zero) map_(from.values, to.values);
    to.is_zero = from.is_zero;
  }

 private:
  typename KrylovSolver<Value>::LinearMap map_;
};

/// The right-hand side is scaled so that the tolerance is always 1.
std::unique_ptr<Manager> make_manager(KrylovMethod method, const Teuchos::RCP<Problem>& problem) {
  const auto settings = Teuchos::parameterList();
  settings->set("Convergence Tolerance", 1.0);
  settings->set("Implicit Residual Scaling", "None");
  settings->set("Maximum Iterations", iteration_limit);
  settings->set("Output Stream", Teuchos::RCP<std::ostream>(new Teuchos::oblackholestream));
  if (method == KrylovMethod::conjugate_gradients) {
    return std::make_unique<Belos::PseudoBlockCGSolMgr<double, Vectors, Operator>>(problem, settings);
  }
  settings->set("Explicit Residual Scaling", "None");
  settings->set("Flexible Gmres", true);
  settings->set("Num Blocks", gmres_basis);
  settings->set("Maximum Restarts", iteration_limit);
  settings->set("Orthogonalization", "DGKS");
  auto manager = std::make_unique<Belos::BlockGmresSolMgr<double, Vectors, Operator>>(problem, settings);
  // A short basis and a loose tolerance need no second pass of Gram-Schmidt. Belos crashes if the constructor
  // is told so.
  const auto one_pass = Teuchos::parameterList();
  one_pass->set("Orthogonalization Constant", 1e-6);
  manager->setParameters(one_pass);
  return manager;
}

}  // namespace

template <class Value>
struct KrylovSolver<Value>::State {
  State(VectorAlgebra<Value> algebra, int local_size)
      : pool(algebra, local_size), rhs(pool, 1), solution(pool, 1) {}

  ColumnPool<Value> pool;
  BelosVectors<Value> rhs, solution;
  Teuchos::RCP<Problem> problem;
  std::unique_ptr<Manager> manager;
};

template <class Value>
KrylovSolver<Value>::KrylovSolver(KrylovMethod method, VectorAlgebra<Value> algebra, int local_size,
                                  LinearMap matrix, LinearMap preconditioner)
    : state_(std::make_unique<State>(algebra, local_size)) {
  const auto lock = ranks::use_trilinos();
  if (method == KrylovMethod::conjugate_gradients) {
    // Belos preconditions a residual before it tests it. The last such result is never used.
    preconditioner = [algebra, full = std::move(preconditioner)](Vector& in, Vector& out) {
      algebra.norm(in) < 0.999 ? algebra.scale(1, in, out) : full(in, out);
    };
  }
  state_->problem =
      Teuchos::rcp(new Problem(Teuchos::rcp(new BelosOperator<Value>(std::move(matrix))),
                               Teuchos::rcpFromRef(state_->solution), Teuchos::rcpFromRef(state_->rhs)));
  state_->problem->setRightPrec(Teuchos::rcp(new BelosOperator<Value>(std::move(preconditioner))));
  state_->manager = make_manager(method, state_->problem);
}

template <class Value>
KrylovSolver<Value>::~KrylovSolver() {
  const auto lock = ranks::use_trilinos();
  state_.reset();
}

template <class Value>
KrylovResult KrylovSolver<Value>::solve(Vector& values, double tolerance) {
  const VectorAlgebra<Value>& algebra = state_->pool.algebra;
  const double norm = algebra.norm(values);
  if (!std::isfinite(norm) || !std::isfinite(tolerance)) return {0, false};
  if (norm <= tolerance) {
    algebra.zero(values);
    return {};
  }
  const auto lock = ranks::use_trilinos();
  auto& rhs = BelosVectors<Value>::column(state_->rhs, 0);
  auto& solution = BelosVectors<Value>::column(state_->solution, 0);
  algebra.scale(1 / tolerance, values, rhs.values);
  rhs.is_zero = false;
  solution.is_zero = true;
  state_->problem->setProblem();
  KrylovResult result{0, false};
  try {
    result = {0, state_->manager->solve() == Belos::Converged};
    result.iterations = state_->manager->getNumIters();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception&) {
    // Belos throws when it meets NaN or an indefinite matrix. The caller retries with a smaller step.
    state_->pool.scrub();
    return result;
  }
  solution.is_zero ? algebra.zero(values) : algebra.scale(tolerance, solution.values, values);
  return result;
}

template class KrylovSolver<double>;
template class KrylovSolver<Float4>;

}  // namespace vibflow
