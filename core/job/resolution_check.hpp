#pragma once

#include <filesystem>

#include "core/analysis/grid_errors.hpp"
#include "core/base/progress.hpp"

namespace vibflow {

/// Reruns a finished run on two coarser grids, estimates the grid error of its headline numbers, and saves
/// that with the run. Throws the errors of a Job.
GridErrors check_resolution(const std::filesystem::path& run_folder, int threads = 0,
                            const Progress& progress = {});

/// The error of the first of three values, each from voxels `ratio` times the size of the one before.
/// Nothing if they do not converge.
std::optional<double> estimate_grid_error(const std::vector<double>& values, double ratio,
                                          double least_share = 0);

}  // namespace vibflow
