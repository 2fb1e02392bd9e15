// SPDX-License-Identifier: GPL-2.0
// Where `make demo`, `make paper` and `make bench` leave their results, and which build made them.
#pragma once

#include <array>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "results/results.h"

namespace cbbr {

struct KernelKind {
  std::string_view folder;
  std::string_view heading;
};

inline constexpr std::array<KernelKind, 2> kKernelKinds = {
    {{"mainline", "6.12"}, {"v094", "v0.94"}}};

// "paper", "bench" or "demo": the target of make that runs this shipped scenario.
std::string_view target_that_runs(std::string_view scenario);

std::filesystem::path results_file(const std::filesystem::path& root, std::string_view scenario,
                                   const KernelKind& kernel);

struct Build {
  std::filesystem::path folder;
  std::string_view kind;  // A KernelKind's folder.
  std::string commit;
  std::string kernel;
  std::string machine;
  std::string digest;  // Of the kernel and its modules; empty for results that were merged.
};

Build build_of(const Results& results, const std::filesystem::path& file, const KernelKind& kernel);

// Throws Error unless all are of one commit, and those of one kind of one kernel and its modules.
void require_one_build(std::span<const Build> builds);

// Markdown: the line below a table. `builds` are one build, and not empty.
std::string format_origin(std::span<const Build> builds);

// The commit in that line, as Markdown; empty if `table` has no such line.
std::string commit_stated_in(std::string_view table);

}  // namespace cbbr
