#include "core/linalg/coarse_space.hpp"

#include "core/base/disjoint_sets.hpp"
#include "core/linalg/ranks.hpp"

namespace vibflow {

namespace {

constexpr int ratio = 3;

Index3 offset_of(const Index3& node) {
  return {node[0] % ratio, node[1] % ratio, node[2] % ratio};
}

double hat(int offset, int upper) {
  return (upper != 0 ? offset : ratio - offset) * (1.0 / ratio);
}

double weight(const Index3& offset, int corner) {
  return hat(offset[0], corner & 1) * hat(offset[1], corner >> 1 & 1) * hat(offset[2], corner >> 2);
}

Index3 parent_position(const Index3& node, int corner) {
  return {node[0] / ratio + (corner & 1), node[1] / ratio + (corner >> 1 & 1),
          node[2] / ratio + (corner >> 2)};
}

/// Joins the pairs (node, corner of its coarse cell) that name the same coarse node from neighbouring nodes.
DisjointSets join_supports(const Domain& domain) {
  DisjointSets sets(8L * domain.owned_nodes);
  for (int node = 0; node < domain.owned_nodes; ++node) {
    const Index3 offset = offset_of(domain.mesh.nodes[node]);
    for (int corner = 0; corner < 8; ++corner) {
      if (weight(offset, corner) == 0) continue;
      for (int axis = 0; axis < 3; ++axis) {
        const int next = domain.neighbours[node][2 * axis + 1];
        if (next < 0 || next >= domain.owned_nodes) continue;
        if (offset[axis] < ratio - 1) {
          sets.join(8 * node + corner, 8 * next + corner);
        } else if ((corner >> axis & 1) != 0) {
          sets.join(8 * node + corner, 8 * next + corner - (1 << axis));
        }
      }
    }
  }
  return sets;
}

/// Sums entries by column. Columns are few and near, so each has a place by its position; copies probe on.
class RowSum {
 public:
  void add(int column, int place, double value) {
    while (columns_[place] != column + 1 && columns_[place] != 0) {
      if (++place == static_cast<int>(columns_.size())) {
        columns_.push_back(0);
        values_.push_back(0);
      }
    }
    columns_[place] = column + 1;
    values_[place] += value;
  }
  template <class Visit>
  void for_entries(const Visit& visit) const {
    for (std::size_t place = 0; place < columns_.size(); ++place) {
      if (columns_[place] != 0) visit(columns_[place] - 1, values_[place]);
    }
  }
  /// Coarse nodes within four of each other get different places.
  static int place_of(const Index3& at) { return (at[0] & 3) + 4 * (at[1] & 3) + 16 * (at[2] & 3); }

 private:
  std::vector<int> columns_ = std::vector<int>(64);
  std::vector<double> values_ = std::vector<double>(64);
};

using Parents = std::array<int, 8>;

class GalerkinProduct {
 public:
  GalerkinProduct(const PoissonMatrix& matrix, const Domain& domain, const NodeVector<Parents>& parents,
                  int columns)
      : matrix_(matrix), nodes_(domain.mesh.nodes), parents_(parents), position_in_terms_(columns, -1) {
    for (int kind = 0; kind < 27; ++kind) {
      for (int corner = 0; corner < 8; ++corner) {
        const double share = weight({kind % 3, kind / 3 % 3, kind / 9}, corner);
        if (share != 0) shares_[kind].emplace_back(corner, share);
      }
    }
  }

  /// Adds a fine row's part to the coarse rows in `range`, the first of which is at `rows`.
  void add_row(int node, Range range, RowSum* rows) {
    for (const auto& [corner, share] : shares_of(node)) {
      if (!range.holds(parents_[node][corner])) continue;
      if (terms_.empty()) interpolate_row(node);
      RowSum& row = rows[parents_[node][corner] - range.begin];
      for (const Term& term : terms_) row.add(term.column, term.place, share * term.value);
    }
    for (const Term& term : terms_) position_in_terms_[term.column] = -1;
    terms_.clear();
  }

 private:
  struct Term {
    int column, place;
    double value;
  };
  using Shares = std::vector<std::pair<int, double>>;

  const Shares& shares_of(int node) const {
    const Index3 offset = offset_of(nodes_[node]);
    return shares_[offset[0] + 3 * offset[1] + 9 * offset[2]];
  }

  void interpolate_row(int node) {
    double diagonal = matrix_.sinks[node];
    matrix_.couplings.for_entries(node, [&](int column, float value) {
      if (value == 0 || column == node) return;
      add_entry(column, value);
      diagonal -= value;
    });
    add_entry(node, diagonal);
  }

  void add_entry(int column, double value) {
    for (const auto& [corner, share] : shares_of(column)) {
      int& position = position_in_terms_[parents_[column][corner]];
      if (position < 0) {
        position = static_cast<int>(terms_.size());
        terms_.push_back(
            {parents_[column][corner], RowSum::place_of(parent_position(nodes_[column], corner)), 0});
      }
      terms_[position].value += value * share;
    }
  }

  const PoissonMatrix& matrix_;
  const std::vector<Index3>& nodes_;
  const NodeVector<Parents>& parents_;
  std::array<Shares, 27> shares_;  ///< The corners that count, for each of a node's possible offsets.
  std::vector<Term> terms_;
  std::vector<int> position_in_terms_;
};

}  // namespace

CoarseSpace::CoarseSpace(const Domain& domain) : domain_(domain) {
  DisjointSets sets = join_supports(domain);
  std::vector<int> numbers(8L * domain.owned_nodes, -1);
  for (int node = 0; node < domain.owned_nodes; ++node) {
    const Index3 offset = offset_of(domain.mesh.nodes[node]);
    if (offset[0] == 0 || node == 0 || domain.neighbours[node][0] != node - 1)
      groups_.push_back({node, 0, offset});
    ++groups_.back().count;
    for (int corner = 0; corner < 8; ++corner) {
      if (weight(offset, corner) == 0) continue;
      int& number = numbers[sets.root(8 * node + corner)];
      if (number < 0) {
        number = size();
        positions_.push_back(parent_position(domain.mesh.nodes[node], corner));
      }
      groups_.back().parents[corner] = number;
    }
  }
}

DistributedRows CoarseSpace::coarsen(const PoissonMatrix& matrix, const Halo& halo, Workers& workers) const {
  const std::vector<int> sizes = ranks::gather(std::vector{size()});
  const int first = std::accumulate(sizes.begin(), sizes.begin() + ranks::index(), 0);
  NodeVector<Parents> parents(halo.local());
  for (const Group& group : groups_) {
    for (int node = group.first; node < group.first + group.count; ++node) {
      for (int corner = 0; corner < 8; ++corner) parents[node][corner] = first + group.parents[corner];
    }
  }
  halo.update(parents);

  std::vector<RowSum> rows(size());
  workers.for_shares(size(), [&](Range own) {
    GalerkinProduct product(matrix, domain_, parents, std::accumulate(sizes.begin(), sizes.end(), 0));
    for (int node = 0; node < domain_.owned_nodes; ++node)
      product.add_row(node, {first + own.begin, first + own.end}, rows.data() + own.begin);
  });

  DistributedRows coarse{.positions = positions_};
  for (int row = 0; row < size(); ++row) {
    rows[row].for_entries([&](int column, double value) {
      coarse.columns.push_back(column);
      // At the wall, two coarse nodes may serve the same few fine ones; this keeps the matrix definite.
      coarse.values.push_back(column == first + row ? value * (1 + 1e-9) : value);
    });
    coarse.starts.push_back(coarse.columns.size());
  }
  return coarse;
}

std::pair<const CoarseSpace::Group*, const CoarseSpace::Group*> CoarseSpace::groups_starting_in(
    Range nodes) const {
  const auto from = [&](int node) {
    return std::partition_point(groups_.data(), groups_.data() + groups_.size(),
                                [&](const Group& group) { return group.first < node; });
  };
  return {from(nodes.begin), from(nodes.end)};
}

void CoarseSpace::add_restriction(const float* fine, double* coarse, Range nodes) const {
  for (auto [group, end] = groups_starting_in(nodes); group != end; ++group) {
    double ends[2] = {};
    for (int n = 0; n < group->count; ++n) {
      for (const int upper : {0, 1}) ends[upper] += hat(group->offset[0] + n, upper) * fine[group->first + n];
    }
#pragma GCC unroll 8
    for (int corner = 0; corner < 8; ++corner) {
      const double share = hat(group->offset[1], corner >> 1 & 1) * hat(group->offset[2], corner >> 2);
      if (share != 0) coarse[group->parents[corner]] += share * ends[corner & 1];
    }
  }
}

void CoarseSpace::add_interpolation(const double* coarse, float* fine, Range nodes) const {
  for (auto [group, end] = groups_starting_in(nodes); group != end; ++group) {
    double ends[2] = {};
#pragma GCC unroll 8
    for (int corner = 0; corner < 8; ++corner) {
      ends[corner & 1] += hat(group->offset[1], corner >> 1 & 1) * hat(group->offset[2], corner >> 2) *
                          coarse[group->parents[corner]];
    }
    for (int n = 0; n < group->count; ++n) {
      const int offset = group->offset[0] + n;
      fine[group->first + n] += static_cast<float>(hat(offset, 0) * ends[0] + hat(offset, 1) * ends[1]);
    }
  }
}

}  // namespace vibflow
