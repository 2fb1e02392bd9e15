// SPDX-License-Identifier: GPL-2.0
// libFuzzer target: any text, read as samples of /proc/net/mptcp_cbbr, gives series that can be
// drawn.
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "analysis/trace_reader.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  constexpr int64_t kZeroUnixNs = 1'000'000'000;
  cbbr::Flow flow;
  flow.paths.emplace_back().subflows = {"10.0.1.1:40000 > 10.1.0.1:5201"};
  const std::string_view text(reinterpret_cast<const char*>(data), size);

  for (const cbbr::SubflowTrace& trace : cbbr::read_traces(text, kZeroUnixNs, {flow})) {
    for (const auto* series :
         {&trace.time_s, &trace.bandwidth_bps, &trace.rate_bps, &trace.min_rtt_s, &trace.srtt_s,
          &trace.beta, &trace.alpha, &trace.group}) {
      if (series->size() != trace.mode.size() ||
          !std::ranges::all_of(*series, [](double value) { return std::isfinite(value); })) {
        std::abort();
      }
    }
  }
  return 0;
}
