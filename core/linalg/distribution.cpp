#include "core/linalg/distribution.hpp"

#include "core/linalg/partition.hpp"
#include "core/linalg/ranks.hpp"

namespace vibflow {

namespace {

/// Sends to a rank or receives from it, so that one function lists a part's contents for both.
struct Link {
  int rank;
  bool sends;

  template <class Value>
  void value(Value& value) const {
    items(&value, 1);
  }
  template <class Item>
  void list(std::vector<Item>& list) const {
    std::size_t size = list.size();
    value(size);
    list.resize(size);
    items(list.data(), size);
  }
  template <class Item>
  void items(Item* first, std::size_t count) const {
    static_assert(std::is_trivially_copyable_v<Item>);
    sends ? ranks::send(rank, first, count * sizeof(Item))
          : ranks::receive(rank, first, count * sizeof(Item));
  }
};

void transfer(const Link& link, std::vector<BoundaryCell>& cells) {
  std::vector<int> flat;
  for (const BoundaryCell& cell : cells) {
    flat.insert(flat.end(),
                {cell.cell, cell.cut ? 1 : 0, cell.whole_voxels, static_cast<int>(cell.fragments.size())});
    flat.insert(flat.end(), cell.fragments.begin(), cell.fragments.end());
  }
  link.list(flat);
  if (link.sends) return;
  for (auto at = flat.begin(); at != flat.end(); at += 4 + at[3])
    cells.push_back({at[0], at[1] != 0, {at + 4, at + 4 + at[3]}, at[2]});
}

void transfer(const Link& link, DomainPart& part) {
  Domain& domain = part.domain;
  link.value(domain.owned_nodes);
  link.value(domain.total_nodes);
  link.value(domain.total_cells);
  link.value(domain.mesh.lattice);
  link.value(domain.mesh.element);
  link.list(domain.mesh.nodes);
  link.list(domain.mesh.cells);
  link.list(domain.mesh.anchors);
  link.list(domain.mesh.global_nodes);
  link.list(domain.neighbours);
  link.list(domain.lumen_fraction);
  link.list(domain.boundary.fragments);
  link.list(domain.boundary.vertices);
  link.list(domain.tags);
  transfer(link, domain.boundary_cells);
  link.list(domain.cut_faces);
  link.list(part.owners);
}

}  // namespace

Domain distribute(Envelope envelope, int ghost_layers) {
  DomainPart part{whole_domain(std::move(envelope))};
  if (ranks::count() == 1) return std::move(part.domain);
  part.owners = partition_nodes(part.domain.mesh.nodes);
  // The first rank of a group holds the group's part, and hands on half of it.
  const int rank = ranks::index();
  for (Range group{0, ranks::count()}; group.end - group.begin > 1;) {
    const int middle = (group.begin + group.end) / 2;
    if (rank == group.begin) {
      DomainPart upper = part_for(part, {middle, group.end}, ghost_layers);
      transfer({middle, true}, upper);
      upper = {};
      part = part_for(part, {group.begin, middle}, ghost_layers);
    } else if (rank == middle) {
      transfer({group.begin, false}, part);
    }
    (rank < middle ? group.end : group.begin) = middle;
  }
  return std::move(part.domain);
}

}  // namespace vibflow
