#pragma once

#include <cstdint>
#include <functional>

#include "core/analysis/frame.hpp"
#include "core/io/results/run_layout.hpp"

// The solver's own grid and values, from which a run is reopened. Pressures keep double precision, since
// their differences are small beside their level; the other fields have single.
namespace vibflow {

void store_geometry(const std::filesystem::path& folder, const FrameEntry& entry, int piece,
                    const ResultGeometry& geometry);
/// The file appears only after `wait` has returned.
void store_frame(const std::filesystem::path& folder, const FrameEntry& entry, int piece, const Frame& frame,
                 const std::function<void()>& wait);
void store_steps(const std::filesystem::path& folder, const std::vector<StepRecord>& steps);
std::vector<StepRecord> load_steps(const std::filesystem::path& folder);

/// The geometry of a frame, with all its pieces joined. Throws InputError for missing or damaged files.
class StoredGeometry {
 public:
  StoredGeometry(const std::filesystem::path& folder, const FrameEntry& entry);
  /// Only one piece's wall.
  StoredGeometry(const std::filesystem::path& folder, const FrameEntry& entry, int piece);

  /// Any frame that was written with this geometry.
  std::shared_ptr<const Frame> load_frame(const std::filesystem::path& folder, const FrameEntry& entry) const;
  bool same_as(const StoredGeometry& other) const { return checksums_ == other.checksums_; }

 private:
  /// Where a piece's nodes and wall points stand in the whole.
  struct Places {
    std::vector<int> nodes, wall_points;
  };

  /// Only piece 0 has the vessel.
  ResultGeometry read_piece(const std::filesystem::path& folder, const FrameEntry& entry, int piece);

  std::shared_ptr<const ResultGeometry> geometry_;
  std::vector<Places> places_;
  std::vector<std::uint32_t> checksums_;
  int first_piece_ = 0;
  bool wall_only_ = false;
};

}  // namespace vibflow
