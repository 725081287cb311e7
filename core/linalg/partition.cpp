#include "core/linalg/partition.hpp"

#include <Zoltan2_BasicVectorAdapter.hpp>
#include <Zoltan2_PartitioningProblem.hpp>

#include "core/linalg/ranks.hpp"
#include "core/linalg/tpetra_types.hpp"

namespace vibflow {

std::vector<int> partition_nodes(const std::vector<std::array<int, 3>>& nodes) {
  const auto lock = ranks::use_trilinos();
  // Zoltan2 needs several times the memory of its input, so each rank gives it a share.
  const auto total = static_cast<std::size_t>(ranks::sum(static_cast<double>(nodes.size())));
  const auto first_of = [&](int rank) { return total * rank / ranks::count(); };
  const auto size_of = [&](int rank) { return first_of(rank + 1) - first_of(rank); };
  const int own = ranks::index();
  std::vector<std::array<int, 3>> share(size_of(own));
  if (own > 0) ranks::receive(0, share.data(), share.size() * sizeof share[0]);
  for (int rank = 1; own == 0 && rank < ranks::count(); ++rank)
    ranks::send(rank, nodes.data() + first_of(rank), size_of(rank) * sizeof share[0]);
  std::vector<tpetra::Global> numbers;
  std::array<std::vector<double>, 3> coordinates;
  for (std::size_t node = 0; node < share.size(); ++node) {
    numbers.push_back(static_cast<tpetra::Global>(first_of(own) + node));
    for (int axis = 0; axis < 3; ++axis) coordinates[axis].push_back((own == 0 ? nodes : share)[node][axis]);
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
  if (own > 0) {
    ranks::send(0, parts, share.size() * sizeof(int));
    return {};
  }
  std::vector<int> owners(parts, parts + share.size());
  owners.resize(total);
  for (int rank = 1; rank < ranks::count(); ++rank)
    ranks::receive(rank, owners.data() + first_of(rank), size_of(rank) * sizeof(int));
  return owners;
}

}  // namespace vibflow
