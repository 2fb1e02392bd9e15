// SPDX-License-Identifier: GPL-2.0
// Measures a user's own captures and iperf3 files.
#pragma once

#include <string>
#include <vector>

#include "analysis/analyze.h"

namespace cbbr {

// All of its text is UTF-8, whatever the files' names are in.
struct UserRun {
  std::string id;
  std::string variant;
  Measurement measurement;
};

// `arguments` are as in parse_file_argument(); `settings` has the times and the paths. A capture is
// one run, and so are the captures of one connection's interfaces. iperf3's output is one for each
// test and direction. Throws Error for the first file that gives none.
std::vector<UserRun> analyze_user_files(const std::vector<std::string>& arguments,
                                        AnalysisInput settings);

}  // namespace cbbr
