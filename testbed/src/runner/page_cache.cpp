// SPDX-License-Identifier: GPL-2.0
#include "runner/page_cache.h"

#include <fcntl.h>
#include <sys/mman.h>

#include <set>

#include "support/error.h"
#include "support/files.h"
#include "support/process.h"
#include "support/text.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

// A whole file, read into the page cache and mapped.
class Mapping {
 public:
  explicit Mapping(const fs::path& file) : size_(fs::file_size(file)) {
    if (size_ == 0) return;
    const UniqueFd source = open_file(file, O_RDONLY);
    start_ = ::mmap(nullptr, size_, PROT_READ, MAP_PRIVATE | MAP_POPULATE, source.get(), 0);
    if (start_ == MAP_FAILED) fail_errno("cannot read {}", file.string());
  }
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping() {
    if (size_ > 0) ::munmap(start_, size_);
  }

  std::string_view bytes() const { return {static_cast<const char*>(start_), size_}; }

 private:
  size_t size_;
  void* start_ = nullptr;
};

// With this variable set, the dynamic loader lists the libraries instead of running the program.
std::vector<std::string> loader_listing(const fs::path& program) {
  const MemoryFile listing;
  Process(Command{program}, {.output = listing.fd(), .environment = {"LD_TRACE_LOADED_OBJECTS=1"}})
      .wait();
  return split_words(listing.content());
}

}  // namespace

CachedPrograms::CachedPrograms(const std::vector<std::string>& programs, bool read_now) {
  std::set<fs::path> files;
  for (const std::string& name : programs) {
    const std::optional<fs::path> program = find_program(name);
    if (!program) fail("{} is not installed", name);
    files.insert(*program);
    for (const std::string& word : loader_listing(*program)) {
      if (word.starts_with('/') && fs::exists(word)) files.insert(word);
    }
  }
  for (const fs::path& file : files) {
    files_.push_back(open_file(file, O_RDONLY));
    if (read_now) const Mapping fetched(file);
  }
}

void copy_in_large_blocks(const fs::path& from, const fs::path& to) {
  write_file(to, Mapping(from).bytes());
}

}  // namespace cbbr
