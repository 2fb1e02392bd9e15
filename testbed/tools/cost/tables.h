// SPDX-License-Identifier: GPL-2.0
// The text that cbbr-cost prints.
#pragma once

#include <string>
#include <vector>

#include "cost/judge.h"

namespace cbbr::cost {

// What each run measured.
std::string sample_tables(const Selection& selection, const Samples& samples);

// For each variant's run, the functions whose cost differs most from stock's.
std::string profile_tables(const Selection& selection, const Samples& samples, size_t functions);

// Ends with "N passed, N failed, N skipped"; known gaps are the skipped.
std::string verdict_table(const std::vector<Verdict>& verdicts);

}  // namespace cbbr::cost
