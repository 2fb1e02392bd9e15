// SPDX-License-Identifier: GPL-2.0
// Keeps a guest's use of the host's files cheap, and out of the timed part of a run.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "support/unique_fd.h"

namespace cbbr {

// Holds programs and their libraries open, as hostfs forgets a file's pages when it is closed.
// With `read_now` it also fetches every page: QEMU's clock jumps while a page fault waits for 9p.
class CachedPrograms {
 public:
  // Throws Error if one is not installed.
  CachedPrograms(const std::vector<std::string>& programs, bool read_now);

 private:
  std::vector<UniqueFd> files_;
};

// Each write to 9p is a round trip to the host.
void copy_in_large_blocks(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace cbbr
