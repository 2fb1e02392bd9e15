// SPDX-License-Identifier: GPL-2.0
#include "torture/faults.h"

#include <fstream>
#include <thread>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"
#include "torture/stack.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

constexpr const char* kFailslab = "/sys/kernel/debug/failslab/";
constexpr const char* kKmemleak = "/sys/kernel/debug/kmemleak";
// The kernel counts down from here.
constexpr std::uint64_t kFaultBudget = 1'000'000'000;
// Deeper frames may belong to code that a softirq has merely interrupted.
constexpr int kCallerDepth = 10;
// kmemleak reports no younger object.
constexpr auto kLeastLeakAge = 6s;

void set_failslab(const std::string& name, const std::string& value) {
  write_in_place(kFailslab + name, value);
}

std::uint64_t from_hex(const std::string& text) { return std::stoull(text, nullptr, 16); }

// Lines read "address type name", in the order of their addresses.
CodeRange code_of_function(const std::string& name) {
  std::ifstream symbols("/proc/kallsyms");
  for (std::string line, next; std::getline(symbols, line);) {
    if (line.ends_with(" " + name) && std::getline(symbols, next)) {
      return {from_hex(line), from_hex(next)};
    }
  }
  fail("the kernel has no function {}", name);
}

}  // namespace

// A line reads "name size users dependants state address".
CodeRange code_of_module(const std::string& name) {
  for (const std::string& line : split_lines(read_file("/proc/modules"))) {
    const std::vector<std::string> words = split_words(line);
    if (words.at(0) != name) continue;
    const std::uint64_t start = from_hex(words.at(5));
    return {start, start + std::stoull(words.at(1))};
  }
  fail("{} is not loaded", name);
}

CodeRange sending_code() {
  static const CodeRange code =
      code_of_function(is_v094() ? "mptcp_write_xmit" : "mptcp_sendmsg_frag");
  return code;
}

void require_failing_allocations() {
  if (std::filesystem::exists(std::string(kFailslab) + "require-start")) return;
  throw Skipped{"the kernel has no failslab with a stack filter"};
}

FailingAllocations::FailingAllocations(CodeRange callers, int percent) {
  set_failslab("verbose", "0");
  set_failslab("ignore-gfp-wait", "N");
  set_failslab("stacktrace-depth", std::to_string(kCallerDepth));
  set_failslab("require-start", fmt::format("{:#x}", callers.start));
  set_failslab("require-end", fmt::format("{:#x}", callers.end));
  if (can_find_leaks()) {
    // kmemleak's own failures would not be the caller's, and on Linux 4.14 turn it off.
    static const CodeRange kmemleak = code_of_function("kmemleak_alloc");
    set_failslab("reject-start", fmt::format("{:#x}", kmemleak.start));
    set_failslab("reject-end", fmt::format("{:#x}", kmemleak.end));
  }
  set_failslab("times", std::to_string(kFaultBudget));
  set_failslab("probability", std::to_string(percent));
}

FailingAllocations::~FailingAllocations() {
  std::ofstream(std::string(kFailslab) + "probability") << "0";
}

std::uint64_t FailingAllocations::failed() const {
  return kFaultBudget - std::stoull(read_file(std::string(kFailslab) + "times"));
}

std::uint64_t FailingAllocations::expect_failures() const {
  if (failed() == 0) fail("no allocation failed");
  return failed();
}

bool lockdep_has_given_up() {
  std::ifstream statistics("/proc/lockdep_stats");
  for (std::string line; std::getline(statistics, line);) {
    if (line.starts_with(" debug_locks:")) return line.ends_with(" 0");
  }
  return false;
}

bool can_find_leaks() { return std::filesystem::exists(kKmemleak); }

std::string find_leaks() {
  std::this_thread::sleep_for(kLeastLeakAge);
  // An object counts only if two scans in a row find it unchanged.
  write_in_place(kKmemleak, "scan");
  write_in_place(kKmemleak, "scan");
  return read_file(kKmemleak);
}

}  // namespace cbbr::torture
