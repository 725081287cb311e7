#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>

#include "core/base/errors.hpp"
#include "core/io/surface/formats.hpp"

namespace vibflow {

bool is_gzipped(std::string_view bytes) {
  return bytes.starts_with("\x1F\x8B\x08");
}

std::string gunzip(std::string_view bytes) {
  // Surfaces pack about 4 to 1, and voxel staircases as text about 40 to 1.
  const std::size_t limit = std::min(most_surface_bytes, (std::size_t{16} << 20) + 100 * bytes.size());
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  std::string unpacked, block(std::size_t{1} << 16, '\0');
  while (true) {
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = static_cast<uInt>(std::min(bytes.size(), block.size()));
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = static_cast<uInt>(block.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError("its gzip data are cut short or damaged. Copy or download it again.");
    }
    bytes.remove_prefix(reinterpret_cast<const char*>(stream.next_in) - bytes.data());
    unpacked.append(block, 0, block.size() - stream.avail_out);
    if (unpacked.size() > limit) {
      throw InputError(
          "it unpacks to far more than a surface does. Unpack it yourself and check what it holds.");
    }
    if (status == Z_OK) continue;
    if (!is_gzipped(bytes)) return unpacked;
    inflateReset(&stream);
  }
}

}  // namespace vibflow
