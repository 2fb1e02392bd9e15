// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "results/results.h"

namespace cbbr {

enum class IfFinished : std::uint8_t { kRefuse, kResume, kOverwrite };

// An output folder. Each run is saved as it ends, so that an interrupt loses none.
//
//   results.json    once all runs are done
//   unfinished/     until then, one file for each run
//   consoles/       of the failed runs
//   captures/       on request
class ResultStore {
 public:
  // Throws Error if going on would replace results, or mix those of two kernels, unasked.
  ResultStore(std::filesystem::path folder, IfFinished if_finished,
              const std::string& kernel_digest);

  const std::filesystem::path& folder() const { return folder_; }

  // What earlier invocations left and may be kept.
  std::vector<Results> earlier_parts() const;

  void save_run(const Results& single_run) const;
  std::filesystem::path save_console(const std::string& run_id, const std::string& console) const;
  void keep_files(const std::string& run_id, const std::filesystem::path& files) const;
  void save_final(const Results& results) const;

 private:
  std::filesystem::path folder_;
  bool keeps_finished_;
};

// Throws Error if the folder has results.
void refuse_to_replace_results(const std::filesystem::path& folder, std::string_view remedy);

}  // namespace cbbr
