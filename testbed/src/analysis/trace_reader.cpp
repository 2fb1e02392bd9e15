// SPDX-License-Identifier: GPL-2.0
#include "analysis/trace_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "support/columns.h"
#include "support/text.h"

namespace cbbr {
namespace {

template <typename Number>
Number parse_or_zero(std::string_view text) {
  Number value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return std::isfinite(value) ? value : 0;
}

void add_sample(SubflowTrace& trace, double time_s, NamedRow& row) {
  const auto number = [&](const char* column) { return parse_or_zero<double>(row[column]); };
  trace.time_s.push_back(time_s);
  trace.bandwidth_bps.push_back(number("bw_bps"));
  trace.rate_bps.push_back(number("rate_bps"));
  trace.min_rtt_s.push_back(number("min_rtt_us") / 1e6);
  trace.srtt_s.push_back(number("srtt_us") / 1e6);
  trace.beta.push_back(number("beta"));
  trace.alpha.push_back(number("alpha"));
  trace.group.push_back(number("group"));
  trace.late_copies.push_back(number("late_copies"));
  trace.probe_copies.push_back(number("probe_copies"));
  trace.spare_copies.push_back(number("spare_copies"));
  trace.mode.push_back(row["mode"]);
  trace.role.push_back(row["role"]);
}

std::vector<SubflowTrace> empty_traces(const std::vector<Flow>& flows) {
  std::vector<SubflowTrace> traces;
  for (const Flow& flow : flows) {
    for (const PathTraffic& traffic : flow.paths) {
      for (const std::string& subflow : traffic.subflows) {
        SubflowTrace& trace = traces.emplace_back();
        trace.connection = flow.name;
        trace.label = subflow;
        trace.path = traffic.path;
      }
    }
  }
  return traces;
}

}  // namespace

std::vector<SubflowTrace> read_traces(std::string_view text, int64_t zero_unix_ns,
                                      const std::vector<Flow>& flows) {
  std::vector<SubflowTrace> traces = empty_traces(flows);
  // A line "@ TIME" comes before each copy of the table.
  const auto is_stamp = [](const std::string& line) { return line.starts_with("@ "); };
  const std::vector<std::string> lines = split_lines(text);
  for (auto stamp = std::ranges::find_if(lines, is_stamp); stamp != lines.end();) {
    const auto unix_ns = parse_or_zero<int64_t>(std::string_view(*stamp).substr(2));
    const double time_s = static_cast<double>(unix_ns - zero_unix_ns) / 1e9;
    const auto table = stamp + 1;
    stamp = std::find_if(table, lines.end(), is_stamp);
    if (time_s < 0) continue;
    for (NamedRow& row : read_columns({table, stamp})) {
      const auto trace =
          std::ranges::find(traces, row["local"] + " > " + row["remote"], &SubflowTrace::label);
      if (trace != traces.end()) add_sample(*trace, time_s, row);
    }
  }
  std::erase_if(traces, [](const SubflowTrace& trace) { return trace.time_s.empty(); });
  return traces;
}

}  // namespace cbbr
