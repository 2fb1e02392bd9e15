// SPDX-License-Identifier: GPL-2.0
#include "cost/tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cbbr::cost {

namespace {

constexpr double kBytesPerKb = 1000;

const Sample* good_sample(const Samples& samples, const Run& run) {
  const auto found = samples.find(run.name());
  return found != samples.end() && found->second.reading.failure.empty() ? &found->second : nullptr;
}

double per_kb(const Sample& sample, std::int64_t count) {
  return kBytesPerKb * sample.per_byte(count);
}

std::string traffic_line(const Run& run, const Sample& sample) {
  const Counts& counts = sample.counts;
  return fmt::format("{:<32}{:>9.1f}{:>9.1f}{:>9.1f}{:>9.1f}{:>9.1f}{:>8.1f}%\n", run.name(),
                     sample.reading.goodput_bps() / 1e6, per_kb(sample, counts.sender),
                     per_kb(sample, counts.in_modules), per_kb(sample, counts.others),
                     per_kb(sample, counts.unknown), 100 * sample.load());
}

struct ProfileLine {
  std::string function;
  double own = 0;
  double stock = 0;
  double calls = 0;
};

std::string profile_table(const Run& run, const Sample& ours, const Sample& theirs, size_t most) {
  std::map<std::string, ProfileLine> by_function;
  for (const auto& [function, counts] : ours.counts.sender_by_function) {
    by_function[function] = {function, per_kb(ours, counts.instructions), 0,
                             per_kb(ours, counts.calls)};
  }
  for (const auto& [function, counts] : theirs.counts.sender_by_function) {
    by_function[function].function = function;
    by_function[function].stock = per_kb(theirs, counts.instructions);
  }
  std::vector<ProfileLine> lines;
  for (const auto& entry : by_function) lines.push_back(entry.second);
  std::ranges::stable_sort(lines, std::greater(),
                           [](const ProfileLine& line) { return std::abs(line.own - line.stock); });
  lines.resize(std::min(lines.size(), most));

  std::string text =
      fmt::format("{}: the sender's instructions and calls per kB\n{:>9}{:>9}{:>9}{:>9}\n",
                  run.name(), "More", "Own", "Stock", "Calls");
  for (const ProfileLine& line : lines) {
    text += fmt::format("{:>+9.1f}{:>9.1f}{:>9.1f}{:>9.3f}  {}\n", line.own - line.stock, line.own,
                        line.stock, line.calls, line.function);
  }
  return text + "\n";
}

std::string_view outcome_word(Outcome outcome) {
  if (outcome == Outcome::kKnownGap) return "gap";
  return outcome == Outcome::kMet ? "pass" : "FAIL";
}

std::string_view meaning(Measure measure) {
  if (measure == Measure::kInstructions) return "x stock's instructions per byte";
  if (measure == Measure::kGoodput) return "x stock's goodput";
  if (measure == Measure::kCrowding) return "x the instructions per byte at 96 subflows";
  if (measure == Measure::kDisturbance) return "x the time to set a connection up";
  return measure == Measure::kGrowth ? "x stock's growth in cost" : "bytes more per connection";
}

std::string verdict_line(const Verdict& verdict) {
  const Row& row = verdict.row;
  const std::string subject =
      fmt::format("{:<6}{:<13}{:<14}", outcome_word(verdict.outcome), row.name, verdict.variant);
  if (!verdict.figure) return subject + verdict.note + "\n";
  const bool in_bytes = row.measure == Measure::kMemory;
  return fmt::format("{}{:>6.{}f} {} {:.{}f} {}{}\n", subject, *verdict.figure, in_bytes ? 0 : 3,
                     row.measure == Measure::kGoodput ? ">=" : "<=", row.target, in_bytes ? 0 : 2,
                     meaning(row.measure), verdict.note.empty() ? "" : ": " + verdict.note);
}

}  // namespace

std::string sample_tables(const Selection& selection, const Samples& samples) {
  std::string traffic;
  std::string memory;
  for (const Run& run : selection.runs()) {
    const Sample* sample = good_sample(samples, run);
    if (sample == nullptr) continue;
    if (run.workload.traffic == Traffic::kIdle) {
      memory += fmt::format("{:<32}{:>9}\n", run.name(), sample->reading.bytes_per_connection);
    } else if (run.workload.is_counted()) {
      traffic += traffic_line(run, *sample);
    }
  }
  if (!traffic.empty()) {
    traffic = fmt::format("{:<44}{}\n{:<32}{:>9}{:>9}{:>9}{:>9}{:>9}{:>9}\n{}\n", "",
                          "Instructions per delivered kB", "Run", "Mbit/s", "Sender", "Modules",
                          "Others", "Unknown", "CPU", traffic);
  }
  if (!memory.empty()) {
    memory = fmt::format("{:<36}Bytes per connection, both ends\n{}\n", "Run", memory);
  }
  return traffic + memory;
}

std::string profile_tables(const Selection& selection, const Samples& samples, size_t functions) {
  std::string text;
  for (const Run& run : selection.runs()) {
    if (run.algorithms.name == stock().name || !run.workload.is_counted()) continue;
    const Sample* ours = good_sample(samples, run);
    const Sample* theirs = good_sample(samples, run.reference());
    if (ours != nullptr && theirs != nullptr) text += profile_table(run, *ours, *theirs, functions);
  }
  return text;
}

std::string verdict_table(const std::vector<Verdict>& verdicts) {
  std::string text;
  for (const Verdict& verdict : verdicts) text += verdict_line(verdict);
  const auto count = [&](Outcome outcome) {
    return std::ranges::count(verdicts, outcome, &Verdict::outcome);
  };
  const auto gaps = count(Outcome::kKnownGap);
  if (gaps > 0) text += fmt::format("Known gaps, counted as skipped: {}\n", gaps);
  return text + fmt::format("{} passed, {} failed, {} skipped\n", count(Outcome::kMet),
                            count(Outcome::kMissed), gaps);
}

}  // namespace cbbr::cost
