// SPDX-License-Identifier: GPL-2.0
#include "analysis/trace_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <string>

#include "support/text.h"

namespace cbbr {
namespace {

using Row = std::map<std::string, std::string, std::less<>>;

template <typename Number>
Number parse_or_zero(std::string_view text) {
  Number value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return std::isfinite(value) ? value : 0;
}

void add_sample(SubflowTrace& trace, double time_s, Row& row) {
  const auto number = [&](const char* column) { return parse_or_zero<double>(row[column]); };
  trace.time_s.push_back(time_s);
  trace.bandwidth_bps.push_back(number("bw_bps"));
  trace.rate_bps.push_back(number("rate_bps"));
  trace.min_rtt_s.push_back(number("min_rtt_us") / 1e6);
  trace.srtt_s.push_back(number("srtt_us") / 1e6);
  trace.beta.push_back(number("beta"));
  trace.alpha.push_back(number("alpha"));
  trace.group.push_back(number("group"));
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
  std::vector<std::string> columns;
  double time_s = -1;
  for (const std::string& line : split_lines(text)) {
    const std::vector<std::string> words = split_words(line);
    if (words.size() == 2 && words[0] == "@") {
      time_s = static_cast<double>(parse_or_zero<int64_t>(words[1]) - zero_unix_ns) / 1e9;
      columns.clear();
    } else if (columns.empty()) {
      columns = words;
    } else if (words.size() == columns.size() && time_s >= 0) {
      Row row;
      for (size_t i = 0; i < words.size(); ++i) row[columns[i]] = words[i];
      const auto trace =
          std::ranges::find(traces, row["local"] + " > " + row["remote"], &SubflowTrace::label);
      if (trace != traces.end()) add_sample(*trace, time_s, row);
    }
  }
  std::erase_if(traces, [](const SubflowTrace& trace) { return trace.time_s.empty(); });
  return traces;
}

}  // namespace cbbr
