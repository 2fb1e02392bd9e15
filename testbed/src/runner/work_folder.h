// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <filesystem>
#include <optional>

#include "plan/run.h"
#include "topology/layout.h"

namespace cbbr {

// The folder through which the host hands out runs and the agents hand back what they measured.
// An agent takes a run by renaming its file, so it never has to wait for the host, which a guest
// on a virtual clock could only do by spinning.
class WorkFolder {
 public:
  explicit WorkFolder(std::filesystem::path root) : root_(std::move(root)) {}

  const std::filesystem::path& root() const { return root_; }

  // For the host.
  void submit(const std::vector<const Run*>& runs) const;
  bool has_waiting_runs() const;
  std::vector<size_t> runs_taken_by(int agent) const;
  void discard(int agent, size_t index) const;

  // For an agent.
  std::optional<std::pair<size_t, Run>> take_next(int agent);
  // One that serves all runs with this IP version.
  Layout common_layout(int ip_version) const;

  std::filesystem::path output_of(size_t index) const;
  // Holds the reason why an agent could do no run at all.
  std::filesystem::path fatal_error_file() const { return root_ / "error.txt"; }

 private:
  std::filesystem::path taken_folder(int agent) const;

  std::filesystem::path root_;
  std::optional<std::vector<size_t>> candidates_;  // Last first.
};

}  // namespace cbbr
