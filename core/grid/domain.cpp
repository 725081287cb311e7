#include "core/grid/domain.hpp"

#include <algorithm>

namespace vibflow {

namespace {

/// The items that have a new number, in their new places.
template <class Item>
std::vector<Item> renumbered(std::vector<Item> items, const std::vector<int>& numbers, int count) {
  std::vector<Item> kept(count);
  for (std::size_t old = 0; old < items.size(); ++old) {
    if (numbers[old] >= 0) kept[numbers[old]] = items[old];
  }
  return kept;
}

/// Widens `reached` from the owned nodes, and returns which cells that took.
std::vector<bool> add_layers(const std::vector<CellNodes>& cells, int layers, std::vector<bool>& reached) {
  std::vector<bool> kept(cells.size());
  for (int layer = 0; layer < layers; ++layer) {
    const std::vector<bool> before = reached;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      if (kept[cell]) continue;
      kept[cell] =
          std::any_of(cells[cell].begin(), cells[cell].end(), [&](int node) { return before[node]; });
      if (!kept[cell]) continue;
      for (const int node : cells[cell]) reached[node] = true;
    }
  }
  return kept;
}

void keep_boundary(Envelope& whole, const std::vector<int>& cell_numbers, Domain& domain) {
  for (BoundaryCell& cell : whole.boundary_cells) {
    cell.cell = cell_numbers[cell.cell];
    if (cell.cell < 0) continue;
    for (int& f : cell.fragments) {
      Fragment fragment = whole.boundary.fragments[f];
      const auto polygon = whole.boundary.polygon(fragment);
      fragment.first = static_cast<int>(domain.boundary.vertices.size());
      domain.boundary.vertices.insert(domain.boundary.vertices.end(), polygon.begin(), polygon.end());
      domain.boundary.fragments.push_back(fragment);
      domain.tags.push_back(whole.tags[f]);
      f = static_cast<int>(domain.tags.size()) - 1;
    }
    domain.boundary_cells.push_back(std::move(cell));
  }
  for (const CellFace& face : whole.cut_faces) {
    const CellFace local{cell_numbers[face.lower], cell_numbers[face.upper], face.axis};
    if (local.lower >= 0 && local.upper >= 0) domain.cut_faces.push_back(local);
  }
}

}  // namespace

std::pair<int, int> Domain::cells_at(const Index3& index) const {
  const VoxelKey key = key_of(index);
  const auto key_at = [&](const CellNodes& cell) { return key_of(mesh.nodes[cell[0]]); };
  const auto first = std::partition_point(mesh.cells.begin(), mesh.cells.end(),
                                          [&](const CellNodes& cell) { return key_at(cell) < key; });
  const auto last =
      std::find_if(first, mesh.cells.end(), [&](const CellNodes& cell) { return key_at(cell) != key; });
  return {first - mesh.cells.begin(), last - mesh.cells.begin()};
}

Domain make_domain(Envelope whole, const std::vector<int>& owners, int rank, int ghost_layers) {
  std::vector<bool> reached(owners.size());
  for (std::size_t node = 0; node < owners.size(); ++node) reached[node] = owners[node] == rank;
  const std::vector<bool> kept = add_layers(whole.mesh.cells, ghost_layers, reached);

  Domain domain;
  domain.total_nodes = static_cast<long>(owners.size());
  domain.total_cells = static_cast<long>(kept.size());
  std::vector<int> node_numbers(owners.size(), -1), cell_numbers(kept.size(), -1);
  int nodes = 0, cells = 0;
  for (const bool owned : {true, false}) {
    for (std::size_t node = 0; node < owners.size(); ++node) {
      if (reached[node] && (owners[node] == rank) == owned) node_numbers[node] = nodes++;
    }
    if (owned) domain.owned_nodes = nodes;
  }
  for (std::size_t cell = 0; cell < kept.size(); ++cell) {
    if (kept[cell]) cell_numbers[cell] = cells++;
  }

  VoxelMesh& mesh = whole.mesh;
  domain.mesh = {mesh.lattice,
                 mesh.element,
                 renumbered(std::move(mesh.nodes), node_numbers, nodes),
                 renumbered(std::move(mesh.cells), cell_numbers, cells),
                 renumbered(std::move(mesh.anchors), cell_numbers, cells),
                 renumbered(std::move(mesh.global_nodes), node_numbers, nodes)};
  domain.neighbours = renumbered(std::move(whole.neighbours), node_numbers, nodes);
  domain.lumen_fraction = renumbered(std::move(whole.lumen_fraction), cell_numbers, cells);
  for (CellNodes& cell : domain.mesh.cells) {
    for (int& node : cell) node = node_numbers[node];
  }
  for (AxisNeighbours& neighbours : domain.neighbours) {
    for (int& node : neighbours) node = node < 0 ? node : node_numbers[node];
  }
  keep_boundary(whole, cell_numbers, domain);
  return domain;
}

}  // namespace vibflow
