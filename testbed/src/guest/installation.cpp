// SPDX-License-Identifier: GPL-2.0
#include "guest/installation.h"

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "support/error.h"
#include "support/interrupt.h"
#include "support/process.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr const char* kBuilder = "scripts/provide-kernel";
constexpr auto kGraceForMake = 5s;

// As the XDG Base Directory Specification has it, which ignores a relative path.
fs::path user_cache() {
  const char* cache = std::getenv("XDG_CACHE_HOME");
  if (cache != nullptr && *cache == '/') return cache;
  const char* home = std::getenv("HOME");
  if (home != nullptr && *home == '/') return fs::path(home) / ".cache";
  fail("there is no cache for the guest kernel: set HOME or XDG_CACHE_HOME, or give --kernel-dir");
}

// A folder without one does not hide a shipped name: `run demo --out demo` may be repeated.
bool has_scenario(const fs::path& input) {
  std::error_code unreadable;
  if (!fs::is_directory(input, unreadable)) return fs::exists(input, unreadable);
  return std::ranges::any_of(
      fs::recursive_directory_iterator(input, fs::directory_options::skip_permission_denied),
      [](const fs::directory_entry& entry) { return entry.path().extension() == ".toml"; });
}

int run_builder(const Command& command) {
  Process builder(command, {.output = STDERR_FILENO, .errors = STDERR_FILENO});
  try {
    return builder.wait();
  } catch (const Interrupted&) {
    // Killed outright, make could not delete the object that it is writing.
    ::kill(-builder.pid(), SIGTERM);
    builder.stop(kGraceForMake);
    throw;
  }
}

}  // namespace

Installation::Installation(const fs::path& program)
    : kernels_beside_(program.parent_path() / "kernel") {
  const fs::path prefix = program.parent_path().parent_path();
  if (fs::exists(prefix / "share/cbbr" / kBuilder)) {
    builder_ = prefix / "share/cbbr" / kBuilder;
    scenarios_ = prefix / "share/cbbr/scenarios";
  } else if (fs::exists(prefix / kBuilder)) {
    builder_ = prefix / kBuilder;
    scenarios_ = prefix / "testbed/scenarios";
  }
}

fs::path Installation::find_scenario(const fs::path& input) const {
  const bool is_name = !input.empty() && input.is_relative() && !input.string().starts_with('.');
  if (scenarios_.empty() || !is_name) return input;
  for (const fs::path& folder : {fs::path(), scenarios_}) {
    for (const char* suffix : {"", ".toml"}) {
      fs::path candidate = folder / (input.string() + suffix);
      if (has_scenario(candidate)) return candidate;
    }
  }
  std::error_code unreadable;
  if (fs::exists(input, unreadable) || unreadable || input.has_extension()) return input;
  fail("there is no file {}, and no scenario of that name in {}", input.string(),
       scenarios_.string());
}

fs::path Installation::provide_kernel(std::string_view flavour) const {
  if (builder_.empty() || fs::is_directory(kernels_beside_)) return kernels_beside_;
  fs::path kernels = user_cache() / "cbbr/kernel";
  if (run_builder({builder_.string(), std::string(flavour), kernels.string()}) != 0) {
    fail("could not build a guest kernel in {}; --kernel or --kernel-dir name a built one",
         kernels.string());
  }
  return kernels;
}

}  // namespace cbbr
