#include "core/linalg/partition.hpp"

#include <Zoltan2_BasicVectorAdapter.hpp>
#include <Zoltan2_PartitioningProblem.hpp>

#include "core/linalg/ranks.hpp"
#include "core/linalg/tpetra_types.hpp"

namespace vibflow {

std::vector<int> partition_nodes(const std::vector<std::array<int, 3>>& nodes) {
  if (ranks::count() == 1) return std::vector<int>(nodes.size());
  const auto lock = ranks::use_trilinos();
  const std::size_t first = nodes.size() * ranks::index() / ranks::count();
  const std::size_t end = nodes.size() * (ranks::index() + 1) / ranks::count();
  std::vector<tpetra::Global> numbers;
  std::array<std::vector<double>, 3> coordinates;
  for (std::size_t node = first; node < end; ++node) {
    numbers.push_back(static_cast<tpetra::Global>(node));
    for (int axis = 0; axis < 3; ++axis) coordinates[axis].push_back(nodes[node][axis]);
  }
  using Adapter = Zoltan2::BasicVectorAdapter<Zoltan2::BasicUserTypes<double, int, tpetra::Global>>;
  Adapter points(static_cast<int>(numbers.size()), numbers.data(), coordinates[0].data(),
                 coordinates[1].data(), coordinates[2].data());
  Teuchos::ParameterList settings;
  // Bisection across the longest side, with whole planes of nodes to one rank, keeps the halos small.
  settings.set("algorithm", "rcb");
  settings.set("rectilinear", true);
  Zoltan2::PartitioningProblem<Adapter> problem(&points, &settings, tpetra::world());
  problem.solve();
  const int* parts = problem.getSolution().getPartListView();
  return ranks::gather(std::vector<int>(parts, parts + numbers.size()));
}

}  // namespace vibflow
