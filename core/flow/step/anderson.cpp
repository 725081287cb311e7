#include "core/flow/step/anderson.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <bit>

#include "core/linalg/stencil/wide.hpp"
#include "core/parallel/ranks.hpp"

namespace vibflow {

namespace {

std::array<std::uint16_t, 3> roughened(Float4 value) {
  const Bits4 upper = (std::bit_cast<Bits4>(value) + 0x8000) >> 16;
  return {static_cast<std::uint16_t>(upper[0]), static_cast<std::uint16_t>(upper[1]),
          static_cast<std::uint16_t>(upper[2])};
}

Float4 widened(const std::array<std::uint16_t, 3>& rough) {
  return std::bit_cast<Float4>(Bits4{rough[0], rough[1], rough[2], 0} << 16);
}

}  // namespace

Anderson::Anderson(FlowSolver& solver, Workers& workers, int depth)
    : solver_(solver),
      workers_(workers),
      nodes_(solver.halo().owned()),
      depth_(std::max(depth, 2)),
      start_velocity_(nodes_),
      start_wall_(solver.has_immersed_wall() ? nodes_ : 0),
      start_pressure_(nodes_) {}

void Anderson::restart() {
  rounds_.clear();
  changes_.clear();
  rises_.clear();
  mark_start();
}

void Anderson::mark_start() {
  const FlowState& state = solver_.state();
  workers_.for_each(nodes_, [&](int node) {
    start_velocity_[node] = state.velocity[node];
    start_pressure_[node] = state.pressure[node];
    if (start_wall_.size() > 0) start_wall_[node] = state.wall_acceleration[node];
  });
}

NodeVector<Anderson::Rough> Anderson::record() {
  const FlowState& state = solver_.state();
  const std::vector<float>& volumes = solver_.operators().lumped_mass;
  NodeVector<Rough> weighted = solver_.scratch().lend<Rough>();
  Rise* const rise = rises_.empty() ? nullptr : &rises_.back();
  workers_.for_each(nodes_, [&](int node) {
    const Float4 change = state.velocity[node] - start_velocity_[node];
    weighted[node] = roughened(std::sqrt(volumes[node]) * change);
    if (rise == nullptr) return;
    rise->velocity[node] = roughened(widened(rise->velocity[node]) + change);
    rise->pressure[node] += static_cast<float>(state.pressure[node] - start_pressure_[node]);
    if (start_wall_.size() == 0) return;
    rise->wall[node] =
        roughened(widened(rise->wall[node]) + (state.wall_acceleration[node] - start_wall_[node]));
  });
  Round& round = rounds_.emplace_back(Round{state.openings});
  const auto add_product = [&](const NodeVector<Rough>& other) {
    round.products.push_front(ranks::sum(workers_.sum(nodes_, [&](Range nodes) {
      double sum = 0;
      for (int node = nodes.begin; node < nodes.end; ++node)
        sum += dot3(widened(weighted[node]), widened(other[node]));
      return sum;
    })));
  };
  for (const NodeVector<Rough>& other : changes_) add_product(other);
  add_product(weighted);
  return weighted;
}

std::vector<double> Anderson::best_weights() const {
  const int count = static_cast<int>(rounds_.size());
  Eigen::MatrixXd products(count, count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j <= i; ++j) products(i, j) = products(j, i) = rounds_[i].products[i - j];
  }
  // The steps are solved loosely, so nearly equal changes differ by noise, which must not be amplified.
  products.diagonal() *= 1 + 1e-5;
  Eigen::VectorXd weights = products.ldlt().solve(Eigen::VectorXd::Ones(count));
  weights /= weights.sum();
  if (!weights.allFinite()) weights = Eigen::VectorXd::Unit(count, count - 1);
  return {weights.begin(), weights.end()};
}

void Anderson::move_state(const std::vector<float>& multiples, Rise& next) {
  FlowState& state = solver_.state();
  std::vector<const Rise*> rises;
  for (const Rise& rise : rises_) rises.push_back(&rise);
  workers_.for_each(nodes_, [&](int node) {
    Float4 velocity{}, wall{};
    float pressure = 0;
    for (std::size_t n = 0; n < multiples.size(); ++n) {
      velocity += multiples[n] * widened(rises[n]->velocity[node]);
      pressure += multiples[n] * rises[n]->pressure[node];
      if (start_wall_.size() > 0) wall += multiples[n] * widened(rises[n]->wall[node]);
    }
    state.velocity[node] += velocity;
    state.pressure[node] += pressure;
    next.velocity[node] = roughened(velocity);
    next.pressure[node] = pressure;
    if (start_wall_.size() == 0) return;
    state.wall_acceleration[node] += wall;
    next.wall[node] = roughened(wall);
  });
}

void Anderson::accelerate() {
  const NodeVector<Rough> change = record();
  const std::vector<double> weights = best_weights();
  std::vector<OpeningState>& openings = solver_.state().openings;
  for (std::size_t k = 0; k < openings.size(); ++k) {
    openings[k].level = 0;
    for (std::size_t n = 0; n < weights.size(); ++n)
      openings[k].level += weights[n] * rounds_[n].openings[k].level;
  }
  // The combination lacks each rise by the weight of all the rounds before it. So it needs none of the first.
  std::vector<float> multiples;
  double earlier = weights.front();
  for (std::size_t n = 1; n < weights.size(); earlier += weights[n++])
    multiples.push_back(static_cast<float>(-earlier));
  if (rounds_.size() < depth_) {
    changes_.emplace_back(nodes_);
    rises_.push_back(
        {NodeVector<Rough>(nodes_), NodeVector<Rough>(start_wall_.size()), NodeVector<float>(nodes_)});
    move_state(multiples, rises_.back());
  } else {
    // The oldest round leaves its memory to the newest.
    move_state(multiples, rises_.front());
    rounds_.pop_front();
    std::rotate(changes_.begin(), changes_.begin() + 1, changes_.end());
    std::rotate(rises_.begin(), rises_.begin() + 1, rises_.end());
  }
  changes_.back().assign(change);
  solver_.follow_state();
  mark_start();
}

}  // namespace vibflow
