// SPDX-License-Identifier: GPL-2.0
#include "runner/check_tally.h"

#include <fmt/core.h>

#include "report/summary.h"
#include "support/columns.h"

namespace cbbr {

std::string_view CheckTally::count(CheckResult::Outcome outcome) {
  switch (outcome) {
    case CheckResult::Outcome::kMet:
      ++passed_;
      return "pass";
    case CheckResult::Outcome::kSkipped:
      ++skipped_;
      return "skip";
    case CheckResult::Outcome::kKnownGap:
      ++known_gaps_;
      return "gap";
    case CheckResult::Outcome::kUndecided:
      ++undecided_;
      break;
    case CheckResult::Outcome::kMissed:
      break;
  }
  ++failed_;
  return "FAIL";
}

std::string CheckTally::add(const Results& results) {
  std::string text = fmt::format("{} on {} ({})\n", one_line(results.scenario_file), results.kernel,
                                 results.machine);
  const auto add_line = [&](CheckResult::Outcome outcome, const std::string& line) {
    text += fmt::format("  {:<4}  {}\n", count(outcome), one_line(line));
  };
  for (const RunResult& run : results.runs) {
    if (run.status != RunStatus::kFailed && run.status != RunStatus::kFlagged) continue;
    add_line(
        CheckResult::Outcome::kMissed,
        fmt::format("{}, seed {}: the run {}: {}", subject_of(run.case_name, run.variant), run.seed,
                    run.status == RunStatus::kFailed ? "failed" : "was flagged", run.reason));
  }
  for (const CheckResult& check : results.checks) {
    add_line(check.outcome, fmt::format("{}: {}: {}", subject_of(check.case_name, check.variant),
                                        check.expectation, check.measured));
  }
  if (results.checks.empty()) add_line(CheckResult::Outcome::kSkipped, "it has no [[expect]]");
  return text;
}

std::string CheckTally::summary() const {
  std::string text;
  if (undecided_ > 0) text += fmt::format("Undecided, counted as failed: {}\n", undecided_);
  if (known_gaps_ > 0) text += fmt::format("Known gaps, counted as skipped: {}\n", known_gaps_);
  return text +
         fmt::format("{} passed, {} failed, {} skipped", passed_, failed_, skipped_ + known_gaps_);
}

}  // namespace cbbr
