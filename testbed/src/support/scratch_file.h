// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <filesystem>
#include <string_view>

#include "support/unique_fd.h"

namespace cbbr {

// A file in the temporary folder that has no name there, so that it goes however the program ends.
class ScratchFile {
 public:
  ScratchFile();

  // Throws Error if the folder is full.
  void append(std::string_view bytes);

  int fd() const { return file_.get(); }

  // Opens it afresh, in this process only.
  std::filesystem::path path() const;

 private:
  UniqueFd file_;
};

}  // namespace cbbr
