// SPDX-License-Identifier: GPL-2.0
#include "guest/stopwatch.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

constexpr double kSamplePeriodS = 0.5;
// After a longer gap we did not run ourselves, and do not know what the group did.
constexpr double kLongestGapS = 1;

// The fields of proc(5)'s stat file, counted from the one after the program's name.
constexpr size_t kStateField = 0;
constexpr size_t kFirstTimeField = 11;  // User and system time: its own, then its ended children's.
constexpr size_t kTimeFields = 4;

// Empty if the process or thread has ended.
std::vector<std::string> stat_fields(const fs::path& folder) {
  try {
    const std::string stat = read_file(folder / "stat");
    return split_words(stat.substr(stat.rfind(')') + 1));
  } catch (const Error&) {
    return {};
  }
}

// Whether a thread wants a CPU or waits for a disk.
bool has_work(const fs::path& process) {
  std::error_code ended;
  for (fs::directory_iterator thread(process / "task", ended); thread != fs::end(thread);
       thread.increment(ended)) {
    const std::vector<std::string> fields = stat_fields(thread->path());
    if (!fields.empty() && (fields[kStateField] == "R" || fields[kStateField] == "D")) return true;
  }
  return false;
}

struct Activity {
  double cpu_s = 0;
  bool has_work = false;
};

// UML has a process of the host for each of its own.
Activity activity_of(pid_t group) {
  const auto ticks_per_s = static_cast<double>(::sysconf(_SC_CLK_TCK));
  Activity activity;
  for (const fs::directory_entry& entry : fs::directory_iterator("/proc")) {
    const auto pid = static_cast<pid_t>(std::strtol(entry.path().filename().c_str(), nullptr, 10));
    if (pid == 0 || ::getpgid(pid) != group) continue;
    const std::vector<std::string> fields = stat_fields(entry.path());
    if (fields.size() < kFirstTimeField + kTimeFields) continue;
    for (size_t i = 0; i < kTimeFields; ++i) {
      activity.cpu_s += std::stod(fields[kFirstTimeField + i]) / ticks_per_s;
    }
    activity.has_work = activity.has_work || has_work(entry.path());
  }
  return activity;
}

}  // namespace

double Stopwatch::elapsed_s() {
  const Clock::time_point now = Clock::now();
  if (to_seconds(now - sampled_) < kSamplePeriodS) return elapsed_s_;
  const double gap_s = std::min(to_seconds(now - std::exchange(sampled_, now)), kLongestGapS);
  const Activity activity = activity_of(group_);
  const double computed_s = activity.cpu_s - std::exchange(cpu_s_, activity.cpu_s);
  elapsed_s_ += activity.has_work ? std::clamp(computed_s, 0.0, gap_s) : gap_s;
  return elapsed_s_;
}

}  // namespace cbbr
