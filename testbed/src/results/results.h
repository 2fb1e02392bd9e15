// SPDX-License-Identifier: GPL-2.0
// The outcome of a scenario: every run, where it came from, and its file, results.json.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "analysis/measurement.h"

namespace cbbr {

inline constexpr int kResultsFormat = 1;

inline constexpr const char* kResultsFile = "results.json";

// Beside it; differs when the kernel or a module does.
inline constexpr const char* kKernelDigestFile = ".kernel-digest";

enum class RunStatus : std::uint8_t {
  kOk,
  kFlagged,  // It ran, but its figures cannot be trusted.
  kFailed,
  kNotRun,  // The kernel lacks the variant.
};

std::string_view status_name(RunStatus status);

struct RunResult {
  std::string id;         // Unique in its scenario.
  std::string case_name;  // May be empty if the scenario has one case.
  // What sets the case apart, as the user wrote it: {"loss", "1%"}. A report plots against it.
  std::vector<std::pair<std::string, std::string>> parameters;
  std::string variant;     // A reference run has a name of its own, such as "TCP BBR on path 1".
  bool reference = false;  // Run only for others to be compared with.
  uint64_t seed = 0;
  std::string run_json;  // The resolved run, as JSON text; may be empty.
  RunStatus status = RunStatus::kOk;
  std::string reason;  // Why the status is not kOk.
  double wall_s = 0;   // Time on the host.
  Measurement measurement;
  bool operator==(const RunResult&) const = default;
};

// Sets the measurement, and the status: kFlagged with the reasons if it has flags, else kOk.
void set_measurement(RunResult& run, Measurement measurement);

// One expectation, judged for one case and variant.
struct CheckResult {
  std::string case_name;
  std::string variant;
  std::string expectation;  // "goodput >= 0.85 F"
  std::string measured;     // "0.97 F (18.2 Mbit/s)", or why there is no figure.
  // A known gap is a miss that the scenario declares, and that does not fail a check. Undecided is
  // a mean whose interval lies on both sides of its threshold.
  enum class Outcome : std::uint8_t { kMet, kMissed, kSkipped, kKnownGap, kUndecided };
  Outcome outcome = Outcome::kMissed;

  [[nodiscard]] bool fails() const {
    return outcome == Outcome::kMissed || outcome == Outcome::kUndecided;
  }
  bool operator==(const CheckResult&) const = default;
};

struct Results {
  std::string title;
  std::string description;
  std::string scenario_file;
  std::string scenario_text;
  bool shortened = false;  // The runs are those of the scenario's short form.
  std::string kernel;      // uname -r
  std::string machine;     // "uml", "qemu" or "here"
  std::string commit;
  std::string created;  // ISO 8601, UTC
  std::vector<RunResult> runs;
  std::vector<CheckResult> checks;
  bool operator==(const Results&) const = default;
};

// Both throw std::runtime_error naming the file and the cause. Saving is atomic, and replaces the
// file: the caller decides whether it may. A Results with one run serves as a job's own file.
Results load_results(const std::filesystem::path& file);
void save_results(const Results& results, const std::filesystem::path& file);

// Joins parts of one scenario on one kernel, and refuses others. Of two runs with one id, a good
// one wins, else the later. Checks are dropped, as they have to be judged again.
Results merge_results(std::vector<Results> parts);

// How many paths the run with the most has.
size_t most_paths(const Results& results);

struct Spread {
  double median = 0;
  double min = 0;
  double max = 0;
  size_t count = 0;
  double mean = 0;
  double margin = 0;  // The mean's 95% interval reaches this far to either side; 0 for one value.
};

std::optional<Spread> spread_of(std::vector<double> values);

// The repeats of one case and variant. Points into the Results that it was made from.
struct RunGroup {
  std::string case_name;
  std::string variant;
  std::vector<const RunResult*> runs;
};

// By case, then by variant, each in order of first appearance.
std::vector<RunGroup> group_runs(const Results& results);

// Over the runs with status kOk that have the metric.
std::optional<Spread> summarize(std::span<const RunResult* const> runs, const MetricQuery& query);

}  // namespace cbbr
