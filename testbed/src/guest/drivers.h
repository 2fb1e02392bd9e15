// SPDX-License-Identifier: GPL-2.0
// A distribution's kernel has as modules what our guest kernels have built in. This picks those
// that a guest needs from the thousands in its package.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace cbbr {

struct Drivers {
  // Uncompressed, by file name.
  std::map<std::string, std::string> files;
  // Those that reach the host's files, each after the ones that it needs. The kernel loads the
  // others on demand, with the host's modprobe.
  std::vector<std::string> boot_order;
};

// The lib/modules/RELEASE that belongs to a bzImage: in the package or system that has the image
// in its boot/, or else in the folder `hint`.
std::optional<std::filesystem::path> find_module_tree(const std::filesystem::path& image,
                                                      const std::filesystem::path& hint);

Drivers select_drivers(const std::filesystem::path& module_tree);

}  // namespace cbbr
