#include "core/geometry/passages.hpp"

#include <algorithm>
#include <numeric>
#include <queue>

#include "core/base/in_order.hpp"
#include "core/geometry/clearance.hpp"
#include "core/geometry/topology.hpp"

// The wall is divided into patches, each with a ball amid the lumen behind it. Neighbouring patches link
// their balls, which gives every route through the vessel. The tightest place of the widest is then refined.

namespace vibflow {

namespace {

struct Link {
  int to = 0;
  double clearance = 0;
};

struct BallGraph {
  std::vector<Ball> balls;  ///< The first are those of the openings.
  std::vector<std::vector<Link>> links;
};

double least_clearance(const Clearance& clearance, const Ball& from, const Ball& to) {
  const double length = norm(to.centre - from.centre);
  double least = std::min(from.radius, to.radius), radius = from.radius, along = 0;
  while (least > 0 && (along += std::max(0.6 * radius, length / 40)) < length) {
    radius = clearance.ball_at(from.centre + along / length * (to.centre - from.centre)).radius;
    least = std::min(least, radius);
  }
  return least;
}

std::vector<Ball> opening_balls(const Vessel& vessel, const Clearance& clearance) {
  // The centre of a crescent is not on it, so points of the caps are tried too.
  std::vector<std::vector<Vec3>> starts(vessel.openings.size());
  for (std::size_t t = 0; t < vessel.tags.size(); ++t) {
    if (vessel.tags[t] >= 0) starts[vessel.tags[t]].push_back(triangle_centre(vessel.surface, t));
  }
  std::vector<Ball> balls;
  for (const Opening& opening : vessel.openings) {
    const std::vector<Vec3>& points = starts[balls.size()];
    const Vec3 inward = -1e-3 * opening.diameter() * opening.normal;
    Ball best = clearance.ball_at(opening.centre + inward);
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / 64) {
      if (const Ball ball = clearance.ball_at(points[i] + inward); ball.radius > best.radius) best = ball;
    }
    balls.push_back(clearance.widest_in_plane(best, opening.normal, 0.1 * opening.diameter()));
  }
  return balls;
}

BallGraph build_graph(const Vessel& vessel, const Clearance& clearance, double finest,
                      const Progress& progress) {
  const Surface& surface = vessel.surface;
  const Twins twins = find_twins(surface);
  SurfaceWalker walker(twins);
  BallGraph graph{opening_balls(vessel, clearance)};
  std::vector<int> patch_of = vessel.tags;
  for (int seed = 0; seed < static_cast<int>(patch_of.size()); ++seed) {
    if (patch_of[seed] >= 0) continue;
    if (graph.balls.size() % 256 == 0)
      progress.report("Measuring the passages", 1.0 * seed / patch_of.size());
    const Vec3 origin = triangle_centre(surface, seed);
    double first_radius = 0;
    const Ball ball =
        clearance.inflate(origin - finest * normalized(surface.area_vector(seed)), first_radius);
    const double reach = 1.2 * std::max(first_radius, 0.4 * ball.radius);
    const std::vector<int> patch = walker.spread({seed}, [&](int side) {
      const Vec3 nearest = nearest_on_segment(origin, surface.points[side_start(surface, side)],
                                              surface.points[side_end(surface, side)]);
      return patch_of[side / 3] < 0 && norm(nearest - origin) < reach &&
             norm(triangle_centre(surface, side / 3) - origin) < 1.5 * reach;
    });
    for (const int triangle : patch) patch_of[triangle] = static_cast<int>(graph.balls.size());
    graph.balls.push_back(ball);
  }
  std::vector<std::pair<int, int>> neighbours;
  for (std::size_t side = 0; side < twins.size(); ++side) {
    if (twins[side] >= 0 && patch_of[side / 3] < patch_of[twins[side] / 3]) {
      neighbours.emplace_back(patch_of[side / 3], patch_of[twins[side] / 3]);
    }
  }
  std::sort(neighbours.begin(), neighbours.end());
  neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
  graph.links.resize(graph.balls.size());
  for (const auto& [a, b] : neighbours) {
    const double least = std::max(0.1 * finest, least_clearance(clearance, graph.balls[a], graph.balls[b]));
    graph.links[a].push_back({b, least});
    graph.links[b].push_back({a, least});
  }
  return graph;
}

struct Route {
  std::vector<int> balls;
  double cost = 0;
};

/// Dijkstra's search. `extend` gives the cost of a route from `ball` on through a link.
template <class Extend>
Route cheapest_route(const BallGraph& graph, int from, int to, Extend extend) {
  std::vector<double> costs(graph.balls.size(), HUGE_VAL);
  std::vector<int> previous(graph.balls.size(), -1);
  using Entry = std::pair<double, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  for (queue.emplace(costs[from] = 0, from); !queue.empty() && queue.top().second != to;) {
    const auto [cost, ball] = queue.top();
    queue.pop();
    if (cost > costs[ball]) continue;
    for (const Link& link : graph.links[ball]) {
      const double extended = extend(cost, ball, link);
      if (!(extended < costs[link.to])) continue;
      previous[link.to] = ball;
      queue.emplace(costs[link.to] = extended, link.to);
    }
  }
  Route route{{}, costs[to]};
  for (int ball = to; ball >= 0; ball = previous[ball]) route.balls.push_back(ball);
  return route;
}

/// Of the routes that are about as wide as the widest, a short and central one.
std::vector<int> widest_route(const BallGraph& graph, int from, int to) {
  const double tightness = cheapest_route(graph, from, to, [](double cost, int, const Link& link) {
                             return std::max(cost, 1 / link.clearance);
                           }).cost;
  return cheapest_route(graph, from, to,
                        [&](double cost, int ball, const Link& link) {
                          const double length = norm(graph.balls[link.to].centre - graph.balls[ball].centre);
                          return link.clearance * tightness < 0.85
                                     ? HUGE_VAL
                                     : cost + length / std::pow(link.clearance, 3);
                        })
      .balls;
}

Ball tightest_on_route(const Clearance& clearance, const BallGraph& graph, const std::vector<int>& route,
                       double finest) {
  std::vector<Ball> samples;
  for (std::size_t i = 0; i + 1 < route.size(); ++i) {
    const Vec3 from = graph.balls[route[i]].centre, span = graph.balls[route[i + 1]].centre - from;
    for (double along = 0; along < norm(span);
         along +=
         std::max(0.3 * samples.back().radius, std::min(2 * finest, norm(span) / 4) + norm(span) / 500)) {
      samples.push_back(clearance.ball_at(from + along * normalized(span)));
    }
  }
  const int count = static_cast<int>(samples.size());
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return samples[a].radius < samples[b].radius; });
  const Ball &first = graph.balls[route.front()], &last = graph.balls[route.back()];
  Ball tightest = first.radius < last.radius ? first : last;
  for (const int i : order) {
    // Centring a ball only makes it larger, so the rest cannot matter.
    if (samples[i].radius > 0.985 * tightest.radius) break;
    const auto sample_away = [&](int step) {
      int k = i;
      const double distance = std::max(samples[i].radius, 0.7 * tightest.radius);
      while (k + step >= 0 && k + step < count && norm(samples[k].centre - samples[i].centre) < distance)
        k += step;
      return samples[k].centre;
    };
    const Ball centred =
        clearance.widest_in_plane(samples[i], normalized(sample_away(1) - sample_away(-1)), 10 * finest);
    if (centred.radius > 0 && centred.radius < tightest.radius) tightest = centred;
  }
  return tightest;
}

}  // namespace

std::vector<Passage> find_narrowest_passages(const Vessel& vessel, const Progress& progress, int threads) {
  const std::vector<Opening>& openings = vessel.openings;
  if (openings.empty()) return {};
  const double finest = 0.01 * openings.back().diameter();
  const Clearance clearance(vessel);
  const BallGraph graph = build_graph(vessel, clearance, finest, progress);
  const auto partner_of = [&](int opening) {
    for (int other = 0; other < std::ssize(openings); ++other) {
      if (other != opening && openings[other].lumen == openings[opening].lumen) return other;
    }
    return opening;
  };
  // A lumen's two largest openings share their route, which is measured for the first.
  const auto measure = [&](int opening) -> std::optional<Ball> {
    const int other = partner_of(opening);
    if (other == opening) return graph.balls[opening];
    if (other < opening && partner_of(other) == opening) return std::nullopt;
    return tightest_on_route(clearance, graph,
                             widest_route(graph, std::min(opening, other), std::max(opening, other)), finest);
  };
  std::vector<Passage> passages;
  make_in_order(
      static_cast<int>(openings.size()), threads, measure, [&](const std::optional<Ball>& tightest) {
        const int opening = static_cast<int>(passages.size());
        passages.push_back(tightest ? Passage{0, tightest->centre, 2 * std::max(tightest->radius, finest)}
                                    : passages[partner_of(opening)]);
        passages.back().opening = opening;
      });
  return passages;
}

}  // namespace vibflow
