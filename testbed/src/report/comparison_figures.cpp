// SPDX-License-Identifier: GPL-2.0
#include "report/comparison_figures.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "report/summary.h"
#include "support/text.h"

namespace cbbr {
namespace {

constexpr size_t kMostBars = 48;
constexpr int kBarHeight = 22;
constexpr size_t kLeastSweepPoints = 3;

struct Compared {
  std::string_view metric;
  std::string_view title;
  double negligible = 0;  // In the unit shown. A plot with nothing above this is left out.
};

constexpr std::array<Compared, 8> kCompared = {{
    {"completion_time", "Completion time"},
    {"message_delay_p99", "Message delay, 99th percentile"},
    {"object_time_p50", "Object time, median"},
    {"goodput", "Goodput"},
    {"ofo_mean", "Mean out-of-order queue"},
    {"stall", "Longest stall"},
    {"delivery_delay_p99", "Delivery delay, 99th percentile"},
    {"duplicate_share", "Duplicates", 1},
}};

// A group's figure, in the unit that is shown.
struct Entry {
  const RunGroup* group;
  size_t variant;
  std::optional<Spread> spread;
};

// Cases that differ in one number, which all of them give in the same unit.
struct Sweep {
  std::string label;
  std::map<std::string, double> x_of_case;
};

std::optional<Sweep> sweep_over(const std::string& parameter, const std::vector<RunGroup>& groups) {
  Sweep sweep;
  std::set<std::string> units;
  std::set<double> values;
  for (const RunGroup& group : groups) {
    const auto& parameters = group.runs.front()->parameters;
    const auto found =
        std::ranges::find_if(parameters, [&](const auto& p) { return p.first == parameter; });
    if (found == parameters.end()) return std::nullopt;
    const std::string& text = found->second;
    double value = 0;
    const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || !std::isfinite(value)) return std::nullopt;
    if (value != 0) units.emplace(trim({rest, text.data() + text.size()}));
    sweep.x_of_case[group.case_name] = value;
    values.insert(value);
  }
  if (units.size() != 1 || values.size() < kLeastSweepPoints ||
      values.size() != sweep.x_of_case.size()) {
    return std::nullopt;
  }
  const std::string& unit = *units.begin();
  sweep.label = unit.empty() ? parameter : fmt::format("{} ({})", parameter, unit);
  return sweep;
}

// Points drawn at random differ in every parameter, and lie on no line.
std::optional<Sweep> find_sweep(const std::vector<RunGroup>& groups) {
  std::map<std::string, std::set<std::string>> values;
  for (const RunGroup& group : groups) {
    for (const auto& [name, value] : group.runs.front()->parameters) values[name].insert(value);
  }
  std::erase_if(values, [](const auto& entry) { return entry.second.size() < 2; });
  return values.size() == 1 ? sweep_over(values.begin()->first, groups) : std::nullopt;
}

Panel panel_with_curves(const std::vector<std::string>& variants, CurveStyle style) {
  Panel panel;
  for (size_t i = 0; i < variants.size(); ++i) panel.curves.push_back({variants[i], i, style});
  return panel;
}

// No metric is negative, so the part of an interval below 0 says nothing.
PlotPoint point_at(double x, const Spread& spread) {
  return {x, spread.mean, std::max(spread.mean - spread.margin, 0.0), spread.mean + spread.margin};
}

std::string bar_label(const Spread& spread) {
  if (spread.count == 1) return three_digits(spread.mean);
  return fmt::format("{} ±{} ({} runs)", three_digits(spread.mean), three_digits(spread.margin),
                     spread.count);
}

// At least one entry has a figure.
std::string describe_means(const std::vector<Entry>& entries) {
  std::set<size_t> counts;
  for (const Entry& entry : entries) {
    if (entry.spread) counts.insert(entry.spread->count);
  }
  if (*counts.rbegin() == 1) return "One run each.";
  return fmt::format("Means of {}{} runs; whiskers are 95% intervals.",
                     counts.size() > 1 ? fmt::format("{} to ", *counts.begin()) : "",
                     *counts.rbegin());
}

void draw_sweep(const std::vector<Entry>& entries, const Sweep& sweep, Panel& panel) {
  for (const Entry& entry : entries) {
    panel.curves[entry.variant].points.push_back(point_at(
        sweep.x_of_case.at(entry.group->case_name), entry.spread.value_or(Spread{.mean = NAN})));
  }
  for (Curve& curve : panel.curves) std::ranges::sort(curve.points, {}, &PlotPoint::x);
}

std::string why_missing(const RunGroup& group) {
  const bool ran = std::ranges::count(group.runs, RunStatus::kOk, &RunResult::status) > 0;
  return std::string(ran ? "not measured" : status_name(group.runs.front()->status));
}

// Returns the height in rows.
double draw_bars(const std::vector<Entry>& entries, Panel& panel) {
  constexpr double kGapBetweenCases = 0.7;
  const bool one_case = entries.front().group->case_name == entries.back().group->case_name;
  panel.rows_downwards = true;
  double row = -1;
  double case_row = 0;
  for (size_t i = 0; i < entries.size(); ++i) {
    const Entry& entry = entries[i];
    ++row;
    if (entry.spread) {
      const PlotPoint point = point_at(row, *entry.spread);
      panel.curves[entry.variant].points.push_back(point);
      panel.labels.push_back({bar_label(*entry.spread), point.high, row});
    } else {
      panel.labels.push_back(
          {(one_case ? "" : entry.group->variant + ": ") + why_missing(*entry.group), 0, row});
    }
    panel.y_max = row;

    if (one_case) {
      panel.curves[entry.variant].label.clear();
      panel.y_names.push_back({entry.group->variant, 0, row});
    } else if (i + 1 == entries.size() ||
               entries[i + 1].group->case_name != entry.group->case_name) {
      panel.y_names.push_back({entry.group->case_name, 0, (case_row + row) / 2});
      row += kGapBetweenCases;
      case_row = row + 1;
    }
  }
  return row + 1;
}

void draw_distribution(const std::vector<Entry>& entries, Panel& panel) {
  for (const Entry& entry : entries) {
    if (entry.spread) panel.curves[entry.variant].points.push_back({.x = entry.spread->mean});
  }
  for (Curve& curve : panel.curves) {
    if (curve.points.empty()) continue;
    std::ranges::sort(curve.points, {}, &PlotPoint::x);
    const auto count = static_cast<double>(curve.points.size());
    curve.points.insert(curve.points.begin(), curve.points.front());
    for (size_t i = 0; i < curve.points.size(); ++i) {
      curve.points[i].y = 100 * static_cast<double>(i) / count;
    }
  }
  panel.y_label = "Cases at or below (%)";
  panel.y_max = 100;
}

std::vector<Entry> make_entries(const std::vector<RunGroup>& groups,
                                const std::vector<std::string>& variants,
                                const MetricInfo& metric) {
  const double factor = display_unit(metric.unit).factor;
  std::vector<Entry> entries;
  for (const RunGroup& group : groups) {
    std::optional<Spread> spread = summarize(group.runs, {std::string(metric.name)});
    if (spread) {
      spread = Spread{spread->median * factor, spread->min * factor,  spread->max * factor,
                      spread->count,           spread->mean * factor, spread->margin * factor};
    }
    const auto variant = std::ranges::find(variants, group.variant) - variants.begin();
    entries.push_back({&group, static_cast<size_t>(variant), spread});
  }
  return entries;
}

}  // namespace

std::vector<std::string> variant_names(const std::vector<RunGroup>& groups) {
  std::vector<std::string> names;
  for (const RunGroup& group : groups) {
    if (std::ranges::count(names, group.variant) == 0) names.push_back(group.variant);
  }
  return names;
}

std::vector<Figure> comparison_figures(const std::vector<RunGroup>& groups) {
  if (groups.size() < 2) return {};
  const std::vector<std::string> variants = variant_names(groups);
  const std::optional<Sweep> sweep = find_sweep(groups);
  std::vector<Figure> figures;
  for (const Compared& compared : kCompared) {
    const MetricInfo& metric = *find_metric(compared.metric);
    const std::vector<Entry> entries = make_entries(groups, variants, metric);
    if (std::ranges::none_of(entries, [&](const Entry& entry) {
          return entry.spread && entry.spread->max > compared.negligible;
        })) {
      continue;
    }
    Figure& figure = figures.emplace_back();
    figure.name = metric.name;
    std::ranges::replace(figure.name, '_', '-');
    figure.title = compared.title;
    figure.x_label = fmt::format("{} ({})", compared.title, display_unit(metric.unit).name);
    figure.caption = describe_means(entries);

    if (sweep) {
      Panel& panel =
          figure.panels.emplace_back(panel_with_curves(variants, CurveStyle::kRangedLine));
      panel.y_label = std::exchange(figure.x_label, sweep->label);
      draw_sweep(entries, *sweep, panel);
    } else if (entries.size() <= kMostBars) {
      Panel& panel =
          figure.panels.emplace_back(panel_with_curves(variants, CurveStyle::kRangedBars));
      figure.panel_height = static_cast<int>((draw_bars(entries, panel) + 1) * kBarHeight);
    } else {
      draw_distribution(
          entries, figure.panels.emplace_back(panel_with_curves(variants, CurveStyle::kSteps)));
      figure.caption = "The distribution of the cases' means.";
    }
  }
  return figures;
}

}  // namespace cbbr
