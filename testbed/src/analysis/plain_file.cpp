// SPDX-License-Identifier: GPL-2.0
#include "analysis/plain_file.h"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "support/error.h"
#include "support/files.h"
#include "support/pipe.h"
#include "support/process.h"
#include "support/text.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMagicBytes = 4;
constexpr size_t kBlockBytes = 1 << 16;

struct Compression {
  std::string_view magic;
  std::string_view extension;
  std::string_view program;
};

constexpr std::array<Compression, 5> kCompressions = {{{"\x1f\x8b", ".gz", "gzip"},
                                                       {"\x28\xb5\x2f\xfd", ".zst", "zstd"},
                                                       {"\3757zX", ".xz", "xz"},
                                                       {"BZh", ".bz2", "bzip2"},
                                                       {"\x04\x22\x4d\x18", ".lz4", "lz4"}}};

const Compression* compression_of(std::string_view start) {
  const auto* found = std::ranges::find_if(
      kCompressions, [&](const Compression& each) { return start.starts_with(each.magic); });
  return found == kCompressions.end() ? nullptr : found;
}

// The magic numbers of pcap start with a1 b2, in either byte order.
bool starts_capture(std::string_view start) {
  return start.size() == kMagicBytes &&
         (start.starts_with("\xa1\xb2") || start.ends_with("\xb2\xa1") || start == "\n\r\r\n");
}

// Short only at the end of the input.
std::string read_up_to(int fd, size_t bytes, const std::string& name) {
  std::string block(bytes, '\0');
  size_t filled = 0;
  while (filled < bytes) {
    const ssize_t size = TEMP_FAILURE_RETRY(::read(fd, &block[filled], bytes - filled));
    if (size < 0) fail_errno("cannot read {}", name);
    if (size == 0) break;
    filled += static_cast<size_t>(size);
  }
  block.resize(filled);
  return block;
}

}  // namespace

PlainFile::PlainFile(const fs::path& source)
    : name_(source == "-" ? "standard input" : source.string()), path_(source) {
  came_from_stream_ = source == "-" || !fs::is_regular_file(source);
  if (source == "-") {
    copy_from(STDIN_FILENO);
  } else if (fs::is_directory(source)) {
    fail("{} is a folder; name the files in it", name_);
  } else if (came_from_stream_) {
    copy_from(open_file(source, O_RDONLY).get());
  }
  const auto read_start = [&] {
    return read_up_to(open_file(path_, O_RDONLY).get(), kMagicBytes, name_);
  };
  if (const Compression* compression = compression_of(read_start())) {
    unpack(std::string(compression->program));
  }
  const std::string start = read_start();
  if (start.empty()) fail("{}", warning_.value_or(name_ + " is empty"));
  refuse_if_too_large(start, fs::file_size(path_));
  is_capture_ = starts_capture(start);
}

void PlainFile::copy_from(int fd) {
  ScratchFile copy;
  const std::string start = read_up_to(fd, kMagicBytes, name_);
  uint64_t bytes = 0;
  for (std::string block = start; !block.empty(); block = read_up_to(fd, kBlockBytes, name_)) {
    refuse_if_too_large(start, bytes += block.size());
    copy.append(block);
  }
  path_ = copy.path();
  copy_ = std::move(copy);
}

void PlainFile::unpack(const std::string& program) {
  if (!find_program(program)) fail("{} is compressed with {}; install that", name_, program);
  const UniqueFd packed = open_file(path_, O_RDONLY);
  const MemoryFile errors;
  Pipe pipe;
  Process unpacker(Command{program, "-dc"},
                   {.input = packed.get(), .output = pipe.writer.get(), .errors = errors.fd()});
  pipe.writer.reset();
  copy_from(pipe.reader.get());
  if (unpacker.wait() != 0) {
    warning_ = fmt::format("{} is truncated or damaged ({})", name_, trim(errors.content()));
  }
}

void PlainFile::refuse_if_too_large(const std::string& start, uint64_t bytes) const {
  if (bytes <= kLargestTextBytes || starts_capture(start) || compression_of(start) != nullptr) {
    return;
  }
  fail("{} is not a pcap or pcapng capture, and is over the limit of {} MiB for iperf3's output",
       name_, kLargestTextBytes >> 20U);
}

fs::path without_extensions(fs::path file) {
  if (std::ranges::count(kCompressions, file.extension().string(), &Compression::extension) > 0) {
    file.replace_extension();
  }
  return file.replace_extension();
}

}  // namespace cbbr
