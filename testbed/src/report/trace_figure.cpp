// SPDX-License-Identifier: GPL-2.0
#include "report/trace_figure.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/bins.h"

namespace cbbr {
namespace {

constexpr size_t kMostTracePoints = 600;
constexpr int kPanelHeight = 135;

// Lines in the same state are set a little apart, so that none hides another.
constexpr double kStateSpread = 0.4;

class TracePlotter {
 public:
  explicit TracePlotter(const Measurement& measurement) : measurement_(&measurement) {}

  void add_numbers(Panel& panel, std::vector<double> SubflowTrace::* values, double factor,
                   CurveStyle style) const {
    for (size_t i = 0; i < traces().size(); ++i) {
      const std::vector<double>& samples = traces()[i].*values;
      panel.curves.push_back(
          curve(i, style, [&](size_t sample) { return value_at(samples, sample) * factor; }));
    }
  }

  // `state_of` names a sample's state. States that are not among `names` get rows of their own.
  template <typename StateOf>
  void add_states(Panel& panel, std::vector<std::string> names, StateOf state_of) const {
    for (size_t i = 0; i < traces().size(); ++i) {
      const double place = (static_cast<double>(i) + 0.5) / static_cast<double>(traces().size());
      panel.curves.push_back(curve(i, CurveStyle::kSteps, [&](size_t sample) {
        const std::string state = state_of(traces()[i], sample);
        const auto row = std::ranges::find(names, state) - names.begin();
        if (row == std::ssize(names)) names.push_back(state);
        return static_cast<double>(row) + (place - 0.5) * kStateSpread;
      }));
    }
    for (size_t row = 0; row < names.size(); ++row) {
      panel.y_names.push_back({names[row], 0, static_cast<double>(row)});
    }
  }

 private:
  const std::vector<SubflowTrace>& traces() const { return measurement_->traces; }

  std::string label_of(const SubflowTrace& trace) const {
    const bool alone = std::ranges::count(traces(), trace.path, &SubflowTrace::path) == 1;
    return trace.path && alone ? measurement_->paths.at(*trace.path).name : trace.label;
  }

  template <typename ValueOf>
  Curve curve(size_t index, CurveStyle style, ValueOf value_of) const {
    const SubflowTrace& trace = traces()[index];
    Curve result{style == CurveStyle::kLine ? label_of(trace) : "", index, style};
    const size_t step = trace.time_s.size() / kMostTracePoints + 1;
    for (size_t sample = 0; sample < trace.time_s.size(); sample += step) {
      result.points.push_back({.x = trace.time_s[sample], .y = value_of(sample)});
    }
    return result;
  }

  const Measurement* measurement_;
};

Panel& add_panel(Figure& figure, const std::string& title, const std::string& unit) {
  Panel& panel = figure.panels.emplace_back();
  panel.title = title;
  panel.y_label = unit;
  return panel;
}

}  // namespace

Figure trace_figure(const RunResult& run) {
  Figure figure;
  figure.title = "Inside the sender: " + run.variant;
  figure.caption = fmt::format(
      "The modules' own view of the run with seed {}. It explains the figures above, and is not "
      "their source.",
      run.seed);
  figure.x_label = "Time (s)";
  figure.x_max = std::max(run.measurement.duration_s, kBinSeconds);
  figure.warmup_s = run.measurement.warmup_s;
  figure.panel_height = kPanelHeight;
  const TracePlotter plotter(run.measurement);

  Panel& rates = add_panel(figure, "Bandwidth estimate (dotted: sending rate)", "Mbit/s");
  plotter.add_numbers(rates, &SubflowTrace::bandwidth_bps, 1e-6, CurveStyle::kLine);
  plotter.add_numbers(rates, &SubflowTrace::rate_bps, 1e-6, CurveStyle::kDotted);

  Panel& rtts = add_panel(figure, "Smoothed RTT (dotted: minimum)", "ms");
  plotter.add_numbers(rtts, &SubflowTrace::srtt_s, 1e3, CurveStyle::kLine);
  plotter.add_numbers(rtts, &SubflowTrace::min_rtt_s, 1e3, CurveStyle::kDotted);

  Panel& gains = add_panel(figure, "Gain α (dotted: share β)", "");
  plotter.add_numbers(gains, &SubflowTrace::alpha, 1, CurveStyle::kLine);
  plotter.add_numbers(gains, &SubflowTrace::beta, 1, CurveStyle::kDotted);

  const auto has = [&](std::vector<double> SubflowTrace::* copies) {
    return std::ranges::any_of(run.measurement.traces, [&](const SubflowTrace& trace) {
      return std::ranges::any_of(trace.*copies, [](double share) { return share > 0; });
    });
  };
  if (has(&SubflowTrace::late_copies) || has(&SubflowTrace::probe_copies)) {
    Panel& copies = add_panel(figure, "Sent twice: late on another path (dotted: probes)", "%");
    plotter.add_numbers(copies, &SubflowTrace::late_copies, 100, CurveStyle::kLine);
    plotter.add_numbers(copies, &SubflowTrace::probe_copies, 100, CurveStyle::kDotted);
  }
  if (has(&SubflowTrace::spare_copies)) {
    plotter.add_numbers(add_panel(figure, "Sent twice: copy_all", "%"), &SubflowTrace::spare_copies,
                        100, CurveStyle::kLine);
  }

  plotter.add_states(add_panel(figure, "Role", ""), {"active", "redundant"},
                     [](const SubflowTrace& trace, size_t sample) {
                       return sample < trace.role.size() ? trace.role[sample] : "";
                     });
  plotter.add_states(add_panel(figure, "Bottleneck group", ""), {},
                     [](const SubflowTrace& trace, size_t sample) {
                       return fmt::format("{:g}", value_at(trace.group, sample));
                     });
  return figure;
}

}  // namespace cbbr
