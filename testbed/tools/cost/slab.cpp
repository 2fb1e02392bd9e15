// SPDX-License-Identifier: GPL-2.0
#include "cost/slab.h"

#include <algorithm>
#include <array>
#include <sstream>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr::cost {

namespace {

// These change as the kernel starts and ends its worker threads, and as files are looked up.
constexpr auto kRestlessCaches = std::to_array<std::string_view>(
    {"task_struct", "sighand_cache", "signal_cache", "cred", "cred_jar", "pid", "dentry", "filp"});

}  // namespace

std::int64_t slab_bytes_in(std::string_view slabinfo) {
  std::int64_t bytes = 0;
  for (const std::string& line : split_lines(slabinfo)) {
    if (line.starts_with("slabinfo") || line.starts_with('#')) continue;
    std::istringstream words(line);
    std::string cache;
    std::int64_t in_use = 0;
    std::int64_t allocated = 0;
    std::int64_t object_bytes = 0;
    if (!(words >> cache >> in_use >> allocated >> object_bytes)) {
      fail("'{}' is not a line of /proc/slabinfo", line);
    }
    if (std::ranges::count(kRestlessCaches, cache) == 0) bytes += in_use * object_bytes;
  }
  return bytes;
}

std::int64_t slab_bytes_now() {
  constexpr const char* kCaches = "/sys/kernel/slab";
  if (!std::filesystem::exists(kCaches)) fail("the kernel lacks {} (CONFIG_SLUB_DEBUG)", kCaches);
  // SLUB counts the slabs that a CPU holds as full, until it is made to give them back.
  for (const auto& cache : std::filesystem::directory_iterator(kCaches)) {
    write_in_place(cache.path() / "shrink", "1");
  }
  return slab_bytes_in(read_file("/proc/slabinfo"));
}

}  // namespace cbbr::cost
