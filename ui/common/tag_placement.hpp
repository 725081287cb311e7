#pragma once

#include <QRectF>
#include <functional>
#include <vector>

namespace vibflow {

/// A name tag that wants a place near its anchor, in a picture.
struct TagRequest {
  QPointF anchor;
  QPointF outward;  ///< The preferred direction; zero for none.
  QSizeF size;
  double clearance = 0;      ///< Round the anchor.
  bool dispensable = false;  ///< Better left out than laid over the vessel or another tag.
};

/// Gives each tag in turn the nearest place in `room` that hides least of the vessel, and no other tag,
/// anchor or box of `taken`. A tag that is left out gets a null box.
std::vector<QRectF> place_tags(const std::vector<TagRequest>& requests, const QRectF& room,
                               std::vector<QRectF> taken,
                               const std::function<bool(const QPointF&)>& shows_vessel);

}  // namespace vibflow
