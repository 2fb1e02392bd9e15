// SPDX-License-Identifier: GPL-2.0
#include "support/files.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <cstdio>
#include <cstdlib>

#include "support/error.h"

namespace cbbr {

namespace fs = std::filesystem;

namespace {

static_assert(sizeof(off_t) == 8, "a 32-bit machine needs -D_FILE_OFFSET_BITS=64");

// Parsed, a file takes several times its size.
constexpr off_t kLargestReadBytes = off_t{2} << 30U;

void refuse_if_too_large(off_t bytes, const fs::path& path) {
  if (bytes <= kLargestReadBytes) return;
  fail("cannot read {}: it is over the limit of {} GiB", path.string(), kLargestReadBytes >> 30U);
}

void write_with(const fs::path& path, int flags, std::string_view content) {
  const UniqueFd file = open_file(path, O_WRONLY | flags);
  if (!write_all(file.get(), content)) fail_errno("cannot write {}", path.string());
}

}  // namespace

UniqueFd open_file(const fs::path& path, int flags) {
  UniqueFd file(::open(path.c_str(), flags | O_CLOEXEC, 0666));
  if (!file) fail_errno("cannot open {}", path.string());
  return file;
}

std::string read_file(const fs::path& path) {
  const UniqueFd file = open_file(path, O_RDONLY);
  struct stat status = {};
  if (::fstat(file.get(), &status) != 0) fail_errno("cannot read {}", path.string());
  refuse_if_too_large(status.st_size, path);
  std::string content;
  content.reserve(static_cast<size_t>(status.st_size));
  std::array<char, 65536> block;
  for (;;) {
    const ssize_t size = ::read(file.get(), block.data(), block.size());
    if (size == 0) return content;
    if (size > 0) {
      refuse_if_too_large(std::ssize(content) + size, path);
      content.append(block.data(), static_cast<size_t>(size));
    } else if (errno != EINTR) {
      fail_errno("cannot read {}", path.string());
    }
  }
}

void write_file(const fs::path& path, std::string_view content) {
  const fs::path draft = fmt::format("{}.{}.part", path.string(), ::gettid());
  try {
    write_with(draft, O_CREAT | O_TRUNC, content);
    if (std::rename(draft.c_str(), path.c_str()) != 0) fail_errno("cannot write {}", path.string());
  } catch (const Error&) {
    ::unlink(draft.c_str());
    throw;
  }
}

void write_in_place(const fs::path& path, std::string_view content) {
  write_with(path, O_TRUNC, content);
}

bool write_all(int fd, std::string_view content) {
  while (!content.empty()) {
    const ssize_t size = ::write(fd, content.data(), content.size());
    if (size >= 0) {
      content.remove_prefix(static_cast<size_t>(size));
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

fs::path own_executable() { return fs::read_symlink("/proc/self/exe"); }

TempDir::TempDir(const fs::path& parent) {
  std::string name = (fs::absolute(parent) / "cbbr-XXXXXX").string();
  if (::mkdtemp(name.data()) == nullptr) fail_errno("cannot make a folder in {}", parent.string());
  path_ = name;
}

TempDir::~TempDir() {
  std::error_code ignored;
  if (!kept_) fs::remove_all(path_, ignored);
}

}  // namespace cbbr
