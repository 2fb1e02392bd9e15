// SPDX-License-Identifier: GPL-2.0
#include "support/scratch_file.h"

#include <fcntl.h>

#include <cstdlib>

#include "support/error.h"
#include "support/files.h"

namespace cbbr {
namespace {

std::string scratch_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder == nullptr || *folder == '\0' ? "/tmp" : folder;
}

[[noreturn]] void fail_to_write() {
  fail_errno("cannot write a working copy in {} (TMPDIR chooses the folder)", scratch_folder());
}

}  // namespace

ScratchFile::ScratchFile() {
  std::string name = scratch_folder() + "/cbbr-XXXXXX";
  file_.reset(::mkostemp(name.data(), O_CLOEXEC));
  if (!file_) fail_to_write();
  ::unlink(name.c_str());
}

void ScratchFile::append(std::string_view bytes) {
  if (!write_all(fd(), bytes)) fail_to_write();
}

std::filesystem::path ScratchFile::path() const { return fmt::format("/proc/self/fd/{}", fd()); }

}  // namespace cbbr
