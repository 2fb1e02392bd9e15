// SPDX-License-Identifier: GPL-2.0
#include "guest/drivers.h"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "support/files.h"
#include "support/process.h"
#include "support/text.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

constexpr auto kBootDrivers = std::to_array({"virtio_pci", "9pnet_virtio", "9p"});
constexpr auto kNetworkDrivers =
    std::to_array({"act_police", "af_packet", "cls_matchall", "ipv6", "unix", "veth"});
// Congestion controls, socket diagnostics, schedulers, path managers and queueing disciplines.
constexpr auto kNetworkFamilies = std::to_array({"tcp_", "mptcp_", "sch_"});

// A module's suffix, and the program that unpacks it.
constexpr auto kFormats = std::to_array<std::pair<std::string_view, const char*>>(
    {{".ko", nullptr}, {".ko.xz", "xz"}, {".ko.gz", "gzip"}, {".ko.zst", "zstd"}});

// From the x86 boot protocol.
constexpr size_t kMagicAt = 0x202;
constexpr size_t kVersionPointerAt = 0x20e;
constexpr size_t kVersionBase = 0x200;

std::optional<std::string> release_of(const fs::path& image) {
  const std::string bytes = read_file(image);
  if (bytes.size() < kVersionPointerAt + 2 || bytes.compare(kMagicAt, 4, "HdrS") != 0) return {};
  const auto byte = [&](size_t at) -> size_t { return static_cast<unsigned char>(bytes[at]); };
  const size_t start = kVersionBase + byte(kVersionPointerAt) + (byte(kVersionPointerAt + 1) << 8);
  if (start >= bytes.size()) return {};
  return bytes.substr(start, bytes.find_first_of(std::string_view(" \0", 2), start) - start);
}

// The kernel takes - and _ in a module's name alike.
std::string normalized(std::string name) {
  std::ranges::replace(name, '-', '_');
  return name;
}

class Selector {
 public:
  explicit Selector(const fs::path& tree) {
    for (const fs::directory_entry& entry :
         fs::recursive_directory_iterator(tree, fs::directory_options::skip_permission_denied)) {
      // What was installed later, by DKMS for one, takes the place of the kernel's own.
      const bool overrides = *entry.path().lexically_relative(tree).begin() != "kernel";
      const std::string file = entry.path().filename();
      for (const auto& [suffix, unpacker] : kFormats) {
        if (!file.ends_with(suffix)) continue;
        const std::string name = normalized(file.substr(0, file.size() - suffix.size()));
        if (overrides || !available_.contains(name)) available_[name] = {entry.path(), unpacker};
      }
    }
  }

  Drivers select() {
    for (const char* name : kBootDrivers) take(name);
    drivers_.boot_order = order_;
    for (const char* name : kNetworkDrivers) take(name);
    for (const auto& [name, module] : available_) {
      for (const char* family : kNetworkFamilies) {
        if (name.starts_with(family)) take(name);
      }
    }
    return std::move(drivers_);
  }

 private:
  struct Module {
    fs::path file;
    const char* unpacker = nullptr;
  };

  // One that the tree lacks may be built in.
  void take(const std::string& name) {
    const auto found = available_.find(name);
    if (found == available_.end() || !taken_.insert(name).second) return;
    const std::string file = found->second.file;
    const char* unpacker = found->second.unpacker;

    // A package that was only unpacked has no modules.dep.
    std::string needed = run_checked({"modinfo", "--field=depends", file});
    std::ranges::replace(needed, ',', ' ');
    for (const std::string& other : split_words(needed)) take(normalized(other));

    order_.push_back(name + ".ko");
    drivers_.files[order_.back()] =
        unpacker != nullptr ? run_checked({unpacker, "-dc", file}) : read_file(file);
  }

  std::map<std::string, Module> available_;
  std::set<std::string> taken_;
  std::vector<std::string> order_;
  Drivers drivers_;
};

}  // namespace

std::optional<fs::path> find_module_tree(const fs::path& image, const fs::path& hint) {
  const std::optional<std::string> release = release_of(image);
  if (!release || release->empty()) return std::nullopt;
  const fs::path root = fs::canonical(image).parent_path().parent_path();
  std::vector<fs::path> places = {root / "lib/modules", root / "usr/lib/modules"};
  if (!hint.empty()) {
    const fs::path folder = fs::canonical(hint);
    places.insert(places.end(), {folder, folder / "lib/modules"});
    if (folder.filename() == *release) places.push_back(folder.parent_path());
  }
  for (const fs::path& place : places) {
    if (fs::is_directory(place / *release / "kernel")) return fs::canonical(place / *release);
  }
  return std::nullopt;
}

Drivers select_drivers(const fs::path& module_tree) {
  return Selector(fs::absolute(module_tree)).select();
}

}  // namespace cbbr
