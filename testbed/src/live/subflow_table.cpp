// SPDX-License-Identifier: GPL-2.0
#include "live/subflow_table.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "support/error.h"
#include "support/text.h"

namespace cbbr::live {

namespace {

using Line = std::vector<std::string>;

struct Column {
  const char* source;  // The module's name for it.
  const char* field;   // Ours, in a pipe.
  const char* title;
  const char* unit = "";
  double factor = 0;  // 0 for text.
  int decimals = 0;
};

constexpr auto kColumns = std::to_array<Column>({
    {"conn", "conn", "conn"},
    {"local", "local", "local"},
    {"remote", "remote", "remote"},
    {"role", "role", "role"},
    {"mode", "mode", "mode"},
    {"group", "group", "group"},
    {"bw_bps", "bw_mbit", "bw", "Mbit/s", 1e-6, 2},
    {"beta", "share_percent", "share", "%", 100, 0},
    {"rate_bps", "rate_mbit", "rate", "Mbit/s", 1e-6, 2},
    {"srtt_us", "rtt_ms", "RTT", "ms", 1e-3, 1},
    {"min_rtt_us", "min_rtt_ms", "least", "ms", 1e-3, 1},
    {"late_copies", "late_percent", "late", "%", 100, 0},
    {"probe_copies", "probe_percent", "probe", "%", 100, 0},
    {"spare_copies", "spare_percent", "spare", "%", 100, 0},
});

// In the order in which they give way on a narrow screen.
constexpr auto kDispensable = std::to_array<std::string_view>(
    {"mode", "min_rtt_us", "remote", "rate_bps", "spare_copies", "probe_copies"});
constexpr size_t kHeaderRows = 2;

std::string cell(const NamedRow& subflow, const Column& column) {
  const auto found = subflow.find(column.source);
  if (found == subflow.end()) return "-";  // Another version of the module.
  const std::string& text = found->second;
  // Not in a group, or not measured yet.
  if (text == "0" && (found->first == "group" || found->first.ends_with("_us"))) return "-";
  if (column.factor == 0) return text;
  return fmt::format("{:.{}f}", std::atof(text.c_str()) * column.factor, column.decimals);
}

Line format_lines(std::span<const NamedRow> subflows, const std::vector<Column>& columns) {
  std::vector<Line> rows(kHeaderRows + subflows.size());
  for (const Column& column : columns) {
    rows[0].emplace_back(column.title);
    rows[1].emplace_back(column.unit);
    for (size_t i = 0; i < subflows.size(); ++i) {
      rows[kHeaderRows + i].push_back(cell(subflows[i], column));
    }
  }
  return split_lines(align_columns(rows, std::ranges::count(columns, 0.0, &Column::factor)));
}

}  // namespace

Subflows parse_subflows(std::string_view text) {
  const Line lines = split_lines(text);
  const Line names = split_words(lines.empty() ? "" : lines.front());
  for (const char* name : {"conn", "local", "remote"}) {
    if (std::ranges::count(names, name) == 0) fail("the module's table has no column {}", name);
  }
  Subflows subflows = read_columns(lines);
  std::ranges::sort(subflows, {}, [](const NamedRow& row) {
    return std::tuple(std::atoll(row.at("conn").c_str()), std::string_view(row.at("local")),
                      std::string_view(row.at("remote")));
  });
  return subflows;
}

std::string format_screen(const Subflows& subflows, ScreenSize size) {
  if (subflows.empty()) return "No MPTCP connection uses cbbr or cbbr_sbd.\n";

  // The last row is the cursor's.
  const size_t room = std::max(size.rows, kHeaderRows + 3) - kHeaderRows - 1;
  const size_t shown = subflows.size() <= room ? subflows.size() : room - 1;
  std::vector<Column> columns(kColumns.begin(), kColumns.end());
  Line lines = format_lines({subflows.data(), shown}, columns);
  for (const std::string_view name : kDispensable) {
    if (lines.front().size() <= size.columns) break;
    std::erase_if(columns, [&](const Column& column) { return column.source == name; });
    lines = format_lines({subflows.data(), shown}, columns);
  }
  if (shown < subflows.size()) {
    lines.push_back(fmt::format("and {} more subflows", subflows.size() - shown));
  }
  std::string screen;
  for (const std::string& line : lines) screen += line.substr(0, size.columns) + '\n';
  return screen;
}

std::string format_record_header() {
  std::string header = "time";
  for (const Column& column : kColumns) header += fmt::format("\t{}", column.field);
  return header + '\n';
}

std::string format_records(const Subflows& subflows, double unix_time_s) {
  std::string records;
  for (const NamedRow& subflow : subflows) {
    records += fmt::format("{:.3f}", unix_time_s);
    for (const Column& column : kColumns) records += '\t' + cell(subflow, column);
    records += '\n';
  }
  return records;
}

}  // namespace cbbr::live
