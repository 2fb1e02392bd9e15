// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "topology/net_namespace.h"

namespace cbbr {

// "net.ipv4.tcp_rmem" becomes /proc/sys/net/ipv4/tcp_rmem.
std::filesystem::path sysctl_file(std::string name);

// Changes sysctls and module parameters, and puts them back on destruction. Use it only in the
// namespace that the program started in: the others vanish, and need no restoring.
class Settings {
 public:
  Settings() = default;
  Settings(const Settings&) = delete;
  Settings& operator=(const Settings&) = delete;
  ~Settings();

  void set(const std::filesystem::path& file, const std::string& value);

  // For a value that the kernel changes as a side effect.
  void preserve(const std::filesystem::path& file);
  // Takes only `word` out of the list again: a module that loads meanwhile may add its own.
  void add_word(const std::filesystem::path& file, const std::string& word);

 private:
  std::vector<std::pair<std::filesystem::path, std::string>> originals_;
  std::vector<std::pair<std::filesystem::path, std::string>> added_words_;
};

// In the calling thread's namespace.
void set_sysctl(const std::string& name, const std::string& value);

// Older kernels have some sysctls only once, for the whole machine. Those are set from the calling
// thread's namespace, which must be the first, and through `machine_wide` if that is given.
void set_sysctl(const NetNamespace& where, const std::string& name, const std::string& value,
                Settings* machine_wide = nullptr);

}  // namespace cbbr
