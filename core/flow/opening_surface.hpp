#pragma once

#include "core/flow/inflow_profile.hpp"
#include "core/flow/operators.hpp"

namespace vibflow {

/// One opening as this rank's part of the grid has it.
struct OpeningSurface {
  const OpeningCondition* condition;
  const std::vector<OpeningCell>* cells;
  Float4 normal;
  InflowProfile profile;
  double radius = 0;  ///< Of the opening itself, where `area` may be that of a staircase of voxel faces.
  double area = 0;
  std::vector<std::pair<int, double>> node_areas;
  std::vector<float> radii, speeds;  ///< Per point of an inlet or a flow opening; speeds are outward.
};

inline float inflow_at(const BoundaryPoint& point, Float4 velocity) {
  return std::max(0.0F, -dot3(velocity, point.normal));
}

inline void add_mass(const BoundaryPoint& point, float factor, CellMatrix<float>& matrix) {
  for (int i = 0; i < 8; ++i) {
    const float test = factor * point.weight * point.shape[i];
#pragma omp simd
    for (int j = 0; j < 8; ++j) matrix[8 * i + j] += test * point.shape[j];
  }
}

inline void add_to_rows(const CellMatrix<float>& cell, const CellNodes& nodes, ScalarMatrix& matrix) {
  scatter(matrix, nodes, {0, matrix.pattern().rows()},
          [&](float& entry, int i, int j) { entry += cell[8 * i + j]; });
}

}  // namespace vibflow
