// SPDX-License-Identifier: GPL-2.0
// What the terminal and the page both say about a set of results.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "results/results.h"

namespace cbbr {

struct SummaryColumn {
  std::string title;
  std::string unit;
  std::string meaning;
  bool essential = false;  // Earns its width in a terminal.
};

struct SummaryCell {
  std::string mean;    // Empty if not measured.
  std::string margin;  // Of the 95% interval: "±1.20". Empty for a single run.
  std::string detail;  // The median and the range; empty for a single run, and by path.
};

struct SummaryRow {
  std::string case_name;
  std::string variant;
  bool reference = false;
  std::string runs;                // "3", or "2 of 3" if one gave no figures.
  std::string problem;             // If none did: "failed", "flagged", "not run".
  std::vector<SummaryCell> cells;  // One for each column.
};

// Holds only the columns that some row has a figure for.
struct Summary {
  bool has_cases = false;  // More than one.
  std::vector<SummaryColumn> columns;
  std::vector<SummaryRow> rows;
};

Summary make_summary(const Results& results);

// Something to say about one or more runs.
struct RunNote {
  std::string kind;  // A status, or "warning".
  std::string subject;
  std::string text;
};

// Runs without figures first, then warnings. Runs with the same thing to say share a note.
std::vector<RunNote> make_notes(const Results& results);

std::string_view outcome_name(CheckResult::Outcome outcome);

// "loss 1%, cbbr + arp", or only the variant.
std::string subject_of(const std::string& case_name, const std::string& variant);

// How a unit is shown in tables and on axes.
struct DisplayUnit {
  double factor;
  std::string_view name;
};

DisplayUnit display_unit(MetricUnit unit);

}  // namespace cbbr
