// SPDX-License-Identifier: GPL-2.0
// libFuzzer target: any file either gives figures that are numbers, or is refused with an Error.
#include <cmath>
#include <cstdlib>
#include <string>

#include "analysis/analyze.h"
#include "support/error.h"
#include "support/process.h"

// What libwiretap leaks on a damaged file is not ours to mend; it allocates through GLib.
extern "C" const char* __lsan_default_suppressions() { return "leak:libglib-2.0\n"; }

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const cbbr::MemoryFile file(std::string(data, data + size));
  cbbr::AnalysisInput input;
  input.captures = {{fmt::format("/proc/self/fd/{}", file.fd())}};
  input.captures[0].departures = input.captures[0].file;
  input.fit_to_largest = size % 2 == 0;
  input.duration_s = 20;  // Hours of empty bins would only slow the search.
  try {
    const cbbr::Measurement measurement = cbbr::analyze_captures(input);
    for (const cbbr::MetricInfo& metric : cbbr::all_metrics()) {
      const double value = evaluate_metric(measurement, {std::string(metric.name)}).value_or(0);
      if (!std::isfinite(value) || value < 0) std::abort();
    }
    for (const cbbr::PathTraffic& path : measurement.flows.front().paths) {
      for (size_t bin = 0; bin < path.wire_bytes.size(); ++bin) {
        if (path.new_bytes[bin] + path.duplicate_bytes[bin] > path.wire_bytes[bin]) std::abort();
      }
    }
  } catch (const cbbr::Error&) {
    return 0;
  }
  return 0;
}
