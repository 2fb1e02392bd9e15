// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <string>

#include "results/results.h"

namespace cbbr {

// Counts verdicts over scenarios. A run that failed or was flagged counts as a failure too, even
// if no expectation refers to it.
class CheckTally {
 public:
  // Returns a heading and a line for each verdict.
  std::string add(const Results& results);

  bool any_failed() const { return failed_ > 0; }

  // Ends with "N passed, N failed, N skipped"; known gaps are among the skipped, and undecided
  // checks among the failed.
  std::string summary() const;

 private:
  std::string_view count(CheckResult::Outcome outcome);

  int passed_ = 0;
  int failed_ = 0;
  int skipped_ = 0;
  int known_gaps_ = 0;
  int undecided_ = 0;
};

}  // namespace cbbr
