#include "core/grid/domain.hpp"

#include <algorithm>

namespace vibflow {

namespace {

/// The items that have a new number, in their new places.
template <class Item>
std::vector<Item> renumbered(const std::vector<Item>& items, const std::vector<int>& numbers, int count) {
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

void keep_boundary(const Envelope& whole, const std::vector<int>& cell_numbers, Domain& domain) {
  for (const BoundaryCell& original : whole.boundary_cells) {
    if (cell_numbers[original.cell] < 0) continue;
    BoundaryCell cell = original;
    cell.cell = cell_numbers[cell.cell];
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

Range Domain::cells_touching(Range rows) const {
  if (rows.begin == rows.end) return {};
  // Owned nodes and cells both rise in z.
  const std::vector<CellNodes>& cells = mesh.cells;
  const auto first_from = [&](int z) {
    const auto below = [&](const CellNodes& cell) { return mesh.nodes[cell[0]][2] < z; };
    return static_cast<int>(std::partition_point(cells.begin(), cells.end(), below) - cells.begin());
  };
  return {first_from(mesh.nodes[rows.begin][2] - 1), first_from(mesh.nodes[rows.end - 1][2] + 1)};
}

Domain whole_domain(Envelope envelope) {
  const int nodes = static_cast<int>(envelope.mesh.nodes.size());
  const auto cells = static_cast<long>(envelope.mesh.cells.size());
  return {std::move(envelope), nodes, nodes, cells};
}

DomainPart part_for(const DomainPart& larger, Range ranks, int ghost_layers) {
  const Domain& whole = larger.domain;
  const std::vector<int>& owners = larger.owners;
  std::vector<bool> reached(owners.size());
  for (std::size_t node = 0; node < owners.size(); ++node) reached[node] = ranks.holds(owners[node]);
  const std::vector<bool> kept = add_layers(whole.mesh.cells, ghost_layers, reached);

  Domain domain;
  domain.total_nodes = whole.total_nodes;
  domain.total_cells = whole.total_cells;
  std::vector<int> node_numbers(owners.size(), -1), cell_numbers(kept.size(), -1);
  int nodes = 0, cells = 0;
  for (const bool owned : {true, false}) {
    for (std::size_t node = 0; node < owners.size(); ++node) {
      if (reached[node] && ranks.holds(owners[node]) == owned) node_numbers[node] = nodes++;
    }
    if (owned) domain.owned_nodes = nodes;
  }
  for (std::size_t cell = 0; cell < kept.size(); ++cell) {
    if (kept[cell]) cell_numbers[cell] = cells++;
  }

  const VoxelMesh& mesh = whole.mesh;
  domain.mesh = {mesh.lattice,
                 mesh.element,
                 renumbered(mesh.nodes, node_numbers, nodes),
                 renumbered(mesh.cells, cell_numbers, cells),
                 renumbered(mesh.anchors, cell_numbers, cells),
                 renumbered(mesh.global_nodes, node_numbers, nodes)};
  domain.neighbours = renumbered(whole.neighbours, node_numbers, nodes);
  domain.lumen_fraction = renumbered(whole.lumen_fraction, cell_numbers, cells);
  for (CellNodes& cell : domain.mesh.cells) {
    for (int& node : cell) node = node_numbers[node];
  }
  for (AxisNeighbours& neighbours : domain.neighbours) {
    for (int& node : neighbours) node = node < 0 ? node : node_numbers[node];
  }
  keep_boundary(whole, cell_numbers, domain);
  return {std::move(domain), renumbered(owners, node_numbers, nodes)};
}

}  // namespace vibflow
