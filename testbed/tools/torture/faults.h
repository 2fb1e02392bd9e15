// SPDX-License-Identifier: GPL-2.0
// What a debug kernel adds: allocations that fail, and a search for leaked ones.
#pragma once

#include <cstdint>
#include <string>

namespace cbbr::torture {

struct CodeRange {
  std::uint64_t start = 0;
  std::uint64_t end = 0;
};

CodeRange code_of_module(const std::string& name);
// Where the stack hands the scheduler's data to a subflow.
CodeRange sending_code();

// Throws Skipped on a kernel that cannot.
void require_failing_allocations();

// While it lives, some of the allocations that are made from within `callers` fail.
class FailingAllocations {
 public:
  FailingAllocations(CodeRange callers, int percent);
  FailingAllocations(const FailingAllocations&) = delete;
  FailingAllocations& operator=(const FailingAllocations&) = delete;
  ~FailingAllocations();

  // By the kernel's own count.
  std::uint64_t failed() const;
  // The same, but throws Error if there were none.
  std::uint64_t expect_failures() const;
};

// It does after its first finding, which may have come before the run.
bool lockdep_has_given_up();

bool can_find_leaks();
// kmemleak's report; empty if it has found nothing.
std::string find_leaks();

}  // namespace cbbr::torture
