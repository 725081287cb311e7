#include "tests/support/frames.hpp"

#include <algorithm>
#include <map>

#include "tests/support/surfaces.hpp"

namespace vibflow::testing {

double Pipe::depth(const Vec3& point) const {
  return std::min({radius - from_axis(point), along(point), length - along(point)});
}

Vec3 Pipe::poiseuille(const Vec3& point, double peak) const {
  return peak * (1 - std::pow(from_axis(point) / radius, 2)) * axis();
}

VoxelMesh voxels_where(const std::function<double(const Vec3&)>& depth, const Box& box, double spacing,
                       double rows) {
  VoxelMesh mesh{.lattice = {{}, spacing}};
  std::map<Index3, int> numbers;
  const auto add_if_covered = [&](const Index3& voxel) {
    const auto depth_at = [&](const Vec3& local) {
      return depth(mesh.lattice.position(voxel) + spacing * local) / spacing;
    };
    Vec3 anchor{0.5, 0.5, 0.5};
    double deepest = depth_at(anchor);
    const bool near_border = deepest < 0.9 && deepest > -rows - 0.9;
    for (int i = 0; i < 125 && near_border; ++i) {
      const Index3 steps{i % 5, i / 5 % 5, i / 25};
      const Vec3 local{0.001 + 0.2495 * steps[0], 0.001 + 0.2495 * steps[1], 0.001 + 0.2495 * steps[2]};
      if (depth_at(local) > deepest) deepest = depth_at(anchor = local);
    }
    if (deepest < -rows) return;
    CellNodes& cell = mesh.cells.emplace_back();
    for (int c = 0; c < 8; ++c) {
      const Index3 node{voxel[0] + (c & 1), voxel[1] + (c >> 1 & 1), voxel[2] + (c >> 2)};
      const auto [entry, is_new] = numbers.try_emplace(node, static_cast<int>(mesh.nodes.size()));
      if (is_new) mesh.nodes.push_back(node);
      cell[c] = entry->second;
    }
    mesh.anchors.push_back(
        {static_cast<float>(anchor.x), static_cast<float>(anchor.y), static_cast<float>(anchor.z)});
  };
  const auto first = [&](int axis) {
    return static_cast<int>(std::floor(box.low[axis] / spacing - rows - 1));
  };
  const auto last = [&](int axis) { return static_cast<int>(std::ceil(box.high[axis] / spacing + rows)); };
  for (int z = first(2); z <= last(2); ++z) {
    for (int y = first(1); y <= last(1); ++y) {
      for (int x = first(0); x <= last(0); ++x) add_if_covered({x, y, z});
    }
  }
  return mesh;
}

std::shared_ptr<ResultGeometry> geometry_of(const std::vector<Pipe>& pipes, double spacing, double rows) {
  auto geometry = std::make_shared<ResultGeometry>();
  VoxelMesh& mesh = geometry->mesh;
  Surface all;
  for (const Pipe& pipe : pipes) {
    const Surface surface = moved(revolved_tube({{0, pipe.radius}, {pipe.length, pipe.radius}}), pipe.motion);
    all = merged(std::move(all), surface);
    const VoxelMesh own =
        voxels_where([&](const Vec3& point) { return pipe.depth(point); }, bounds(surface), spacing, rows);
    for (CellNodes cell : own.cells) {
      for (int& node : cell) node += static_cast<int>(mesh.nodes.size());
      mesh.cells.push_back(cell);
    }
    mesh.lattice = own.lattice;
    mesh.nodes.insert(mesh.nodes.end(), own.nodes.begin(), own.nodes.end());
    mesh.anchors.insert(mesh.anchors.end(), own.anchors.begin(), own.anchors.end());
  }
  while (mesh.global_nodes.size() < mesh.nodes.size())
    mesh.global_nodes.push_back(std::ssize(mesh.global_nodes));
  Vessel vessel = vessel_of(all);
  vessel.file_unit = 1e-3;
  geometry->wall = make_wall_mesh(vessel, spacing);
  geometry->vessel = std::make_shared<Vessel>(std::move(vessel));
  return geometry;
}

Frame frame_of(const std::shared_ptr<const ResultGeometry>& geometry, const VectorField& velocity,
               const ScalarField& pressure) {
  Frame frame{geometry};
  for (const Index3& node : geometry->mesh.nodes) {
    frame.velocity.push_back(velocity(geometry->mesh.lattice.position(node)));
    frame.pressure.push_back(pressure(geometry->mesh.lattice.position(node)));
  }
  for (const Vec3& point : geometry->wall.surface.points) {
    frame.wss.push_back(velocity(point));
    frame.wall_pressure.push_back(pressure(point));
  }
  return frame;
}

}  // namespace vibflow::testing
