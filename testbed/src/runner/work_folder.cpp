// SPDX-License-Identifier: GPL-2.0
#include "runner/work_folder.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "support/files.h"
#include "support/text.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

std::vector<size_t> indices_in(const fs::path& folder) {
  std::vector<size_t> indices;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    indices.push_back(std::stoul(entry.path().filename()));
  }
  std::ranges::sort(indices);
  return indices;
}

}  // namespace

void WorkFolder::submit(const std::vector<const Run*>& runs) const {
  fs::create_directories(root_ / "waiting");
  Layout largest;
  for (size_t index = 0; index < runs.size(); ++index) {
    write_file(root_ / "waiting" / std::to_string(index), run_to_json(*runs[index]));
    const Layout layout = layout_of(runs[index]->setup);
    largest.paths = std::max(largest.paths, layout.paths);
    largest.bottlenecks = std::max(largest.bottlenecks, layout.bottlenecks);
    largest.ways_back = largest.ways_back || layout.ways_back;
  }
  write_file(root_ / "layout",
             fmt::format("{} {} {}", largest.paths, largest.bottlenecks, largest.ways_back));
}

bool WorkFolder::has_waiting_runs() const { return !fs::is_empty(root_ / "waiting"); }

std::vector<size_t> WorkFolder::runs_taken_by(int agent) const {
  return indices_in(taken_folder(agent));
}

void WorkFolder::discard(int agent, size_t index) const {
  fs::remove(taken_folder(agent) / std::to_string(index));
  fs::remove_all(output_of(index));
}

std::optional<std::pair<size_t, Run>> WorkFolder::take_next(int agent) {
  if (!candidates_) {
    fs::create_directories(taken_folder(agent));
    candidates_ = indices_in(root_ / "waiting");
    std::ranges::reverse(*candidates_);
  }
  while (!candidates_->empty()) {
    const size_t index = candidates_->back();
    candidates_->pop_back();
    const fs::path waiting = root_ / "waiting" / std::to_string(index);
    const fs::path taken = taken_folder(agent) / waiting.filename();
    if (std::rename(waiting.c_str(), taken.c_str()) != 0) continue;
    fs::create_directories(output_of(index));
    return std::pair(index, run_from_json(read_file(taken)));
  }
  return std::nullopt;
}

Layout WorkFolder::common_layout(int ip_version) const {
  const std::vector<std::string> counts = split_words(read_file(root_ / "layout"));
  return {std::stoi(counts.at(0)), std::stoi(counts.at(1)), ip_version, counts.at(2) == "true"};
}

fs::path WorkFolder::output_of(size_t index) const {
  return root_ / "output" / std::to_string(index);
}

fs::path WorkFolder::taken_folder(int agent) const {
  return root_ / "taken" / std::to_string(agent);
}

}  // namespace cbbr
