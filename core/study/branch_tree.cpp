#include "core/study/branch_tree.hpp"

#include <algorithm>
#include <map>

#include "core/base/disjoint_sets.hpp"
#include "core/geometry/point_graph.hpp"

namespace vibflow {

namespace {

constexpr int level_count = 64;

/// Along edges, from the cap of `root`. Infinite in other lumens.
std::vector<double> wall_distances(const Vessel& vessel, const PointGraph& graph, int root) {
  std::vector<int> on_cap;
  for (std::size_t t = 0; t < vessel.tags.size(); ++t) {
    const Triangle& triangle = vessel.surface.triangles[t];
    if (vessel.tags[t] == root) on_cap.insert(on_cap.end(), triangle.begin(), triangle.end());
  }
  return measure_from(vessel.surface, graph, on_cap).distances;
}

/// Where one piece of the surface beyond a level is bounded.
struct Section {
  int piece = -1;
  Vec3 area;
  Vec3 moment;
  double perimeter = 0;

  Vec3 centre() const { return moment / perimeter; }
};

/// Takes sections from the far end inward, so that the pieces beyond the level only ever join.
class Slicer {
 public:
  Slicer(const Surface& surface, const PointGraph& graph, const std::vector<double>& distances)
      : surface_(surface), graph_(graph), distances_(distances), pieces_(distances.size()) {
    for (int point = 0; point < static_cast<int>(distances.size()); ++point) {
      if (std::isfinite(distances[point])) waiting_.push_back(point);
    }
    std::sort(waiting_.begin(), waiting_.end(), [&](int a, int b) { return distances[a] < distances[b]; });
  }

  /// For each of the points, the section at `level` that it lies beyond; one without a piece if it does not.
  std::vector<Section> sections_before(const std::vector<int>& points, double level) {
    for (; !waiting_.empty() && distances_[waiting_.back()] > level; waiting_.pop_back()) {
      const int point = waiting_.back();
      graph_.for_each_neighbour(point, [&](int next) {
        if (distances_[next] > level) pieces_.join(point, next);
      });
    }
    std::map<int, Section> by_piece;
    for (const Triangle& triangle : surface_.triangles) add_crossing(triangle, level, by_piece);
    std::vector<Section> sections;
    for (const int point : points) {
      sections.push_back(distances_[point] > level ? by_piece[pieces_.root(point)] : Section{});
    }
    return sections;
  }

 private:
  void add_crossing(const Triangle& triangle, double level, std::map<int, Section>& by_piece) {
    Vec3 rising, falling;
    int beyond = -1;
    for (int k = 0; k < 3; ++k) {
      const int a = triangle[k], b = triangle[(k + 1) % 3];
      if ((distances_[a] > level) == (distances_[b] > level)) continue;
      const double along = (level - distances_[a]) / (distances_[b] - distances_[a]);
      const Vec3 crossing = surface_.points[a] + along * (surface_.points[b] - surface_.points[a]);
      (distances_[b] > level ? rising : falling) = crossing;
      beyond = distances_[b] > level ? b : a;
    }
    if (beyond < 0) return;
    const int piece = pieces_.root(beyond);
    Section& section = by_piece[piece];
    const double length = norm(falling - rising);
    section.piece = piece;
    section.area += 0.5 * cross(rising, falling);
    section.moment += 0.5 * length * (rising + falling);
    section.perimeter += length;
  }

  const Surface& surface_;
  const PointGraph& graph_;
  const std::vector<double>& distances_;
  DisjointSets pieces_;
  std::vector<int> waiting_;
};

/// A branch while it is being measured.
struct GrowingBranch {
  Branch branch;
  std::size_t openings_beyond = 0;
  Vec3 end;
  double narrowest = HUGE_VAL;

  void extend(const Vec3& to, double length, double area) {
    branch.length += length;
    branch.length_over_area += length / area;
    branch.length_over_area_squared += length / (area * area);
    narrowest = std::min(narrowest, area);
    branch.expansion = std::max(branch.expansion, std::pow(1 / narrowest - 1 / area, 2));
    end = to;
  }
};

/// Grows the tree level by level, from the root outward.
class TreeBuilder {
 public:
  TreeBuilder(const Vessel& vessel, int root, const std::vector<int>& ends, double spacing)
      : vessel_(vessel), ends_(ends), spacing_(spacing), current_(ends.size(), 0) {
    branches_.push_back({.openings_beyond = ends.size(), .end = vessel.openings[root].centre});
  }

  void add_level(const std::vector<Section>& sections) {
    std::map<int, std::vector<std::size_t>> groups;
    for (std::size_t i = 0; i < ends_.size(); ++i) {
      if (sections[i].piece >= 0) groups[sections[i].piece].push_back(i);
    }
    for (const auto& [piece, group] : groups) {
      const Section& section = sections[group.front()];
      const double area = norm(section.area);
      if (!(area > 0)) continue;
      const bool forked = fork_if_needed(group);
      GrowingBranch& branch = branches_[current_[group.front()]];
      const Vec3 step = section.centre() - branch.end;
      if (forked || norm(step) > 2 * spacing_) {
        // The centre has jumped sideways, because the section has lost a branch or a sac.
        branch.extend(section.centre(), spacing_, area);
      } else {
        // Round a bend the section is aslant; what counts is its area square to the path.
        const double square = std::abs(dot(section.area, normalized(step)));
        branch.extend(section.centre(), norm(step), std::max(square, 0.5 * area));
      }
    }
  }

  std::vector<Branch> finish() {
    for (std::size_t i = 0; i < ends_.size(); ++i) {
      const Opening& opening = vessel_.openings[ends_[i]];
      fork_if_needed({i});
      GrowingBranch& last = branches_[current_[i]];
      const double length = std::abs(dot(opening.centre - last.end, opening.normal));
      last.extend(opening.centre, std::max(length, 0.01 * spacing_), opening.area);
      last.branch.opening = ends_[i];
    }
    std::vector<Branch> tree;
    for (const GrowingBranch& growing : branches_) tree.push_back(growing.branch);
    return tree;
  }

 private:
  bool fork_if_needed(const std::vector<std::size_t>& group) {
    const int parent = current_[group.front()];
    if (branches_[parent].openings_beyond == group.size()) return false;
    for (const std::size_t i : group) current_[i] = static_cast<int>(branches_.size());
    branches_.push_back({{.parent = parent}, group.size(), branches_[parent].end});
    return true;
  }

  const Vessel& vessel_;
  const std::vector<int>& ends_;
  double spacing_;
  std::vector<int> current_;  ///< Per end: the last branch so far on the way to it.
  std::vector<GrowingBranch> branches_;
};

}  // namespace

std::vector<Branch> find_branches(const Vessel& vessel, int root) {
  const PointGraph graph(vessel.surface);
  const std::vector<double> distances = wall_distances(vessel, graph, root);

  std::vector<int> nearest(vessel.openings.size(), -1);
  for (std::size_t t = 0; t < vessel.tags.size(); ++t) {
    if (vessel.tags[t] < 0) continue;
    int& best = nearest[vessel.tags[t]];
    for (const int point : vessel.surface.triangles[t]) {
      if (best < 0 || distances[point] < distances[best]) best = point;
    }
  }
  std::vector<int> ends, end_points;
  double farthest = 0;
  for (int i = 0; i < static_cast<int>(nearest.size()); ++i) {
    if (i == root || vessel.openings[i].lumen != vessel.openings[root].lumen) continue;
    ends.push_back(i);
    end_points.push_back(nearest[i]);
    if (std::isfinite(distances[nearest[i]])) farthest = std::max(farthest, distances[nearest[i]]);
  }

  const double spacing = farthest / level_count;
  Slicer slicer(vessel.surface, graph, distances);
  std::vector<std::vector<Section>> levels(level_count);
  for (int k = level_count - 1; k > 0; --k) levels[k] = slicer.sections_before(end_points, k * spacing);
  TreeBuilder builder(vessel, root, ends, spacing);
  for (int k = 1; k < level_count; ++k) builder.add_level(levels[k]);
  return builder.finish();
}

}  // namespace vibflow
