// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "support/unique_fd.h"

namespace cbbr {

// All of these throw Error, naming the file.

UniqueFd open_file(const std::filesystem::path& path, int flags);

// Also reads files of unknown size, such as those in /proc.
std::string read_file(const std::filesystem::path& path);

// Replaces the file in one step, so that an interrupt leaves either the old or the new content.
void write_file(const std::filesystem::path& path, std::string_view content);

// Writes into a file that exists, as /proc/sys and /sys require.
void write_in_place(const std::filesystem::path& path, std::string_view content);

// Returns false, with errno set, if the descriptor took less than all of `content`.
bool write_all(int fd, std::string_view content);

std::filesystem::path own_executable();

// A new private folder, removed with its content on destruction.
class TempDir {
 public:
  explicit TempDir(const std::filesystem::path& parent = std::filesystem::temp_directory_path());
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir();

  const std::filesystem::path& path() const { return path_; }

  void keep() { kept_ = true; }

 private:
  std::filesystem::path path_;
  bool kept_ = false;
};

}  // namespace cbbr
