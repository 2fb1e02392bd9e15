// SPDX-License-Identifier: GPL-2.0
#include "report/case_figures.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/bins.h"
#include "analysis/object_times.h"
#include "report/trace_figure.h"
#include "results/mean_interval.h"

namespace cbbr {
namespace {

constexpr size_t kMostPoints = 100;
constexpr size_t kLeastPoints = 25;

// Finer than this, goodput shows little but the bursts in which reordered data is delivered.
constexpr size_t kGoodputBins = 5;

constexpr size_t kMostPanels = 8;
constexpr size_t kMostTraces = 2;
constexpr int kStackedPanelHeight = 150;
constexpr double kBytesToMbits = 8e-6 / kBinSeconds;

struct Shown {
  const RunResult* run;
  size_t colour;
  std::vector<const RunResult*> repeats = {};  // All good runs of its case and variant.

  const Measurement& measurement() const { return run->measurement; }
  const Flow& flow() const { return run->measurement.flows.front(); }
};

std::vector<const RunResult*> good_runs(const RunGroup& group) {
  std::vector<const RunResult*> runs = group.runs;
  std::erase_if(runs, [](const RunResult* run) {
    return run->status != RunStatus::kOk || run->measurement.flows.empty();
  });
  return runs;
}

const RunResult* median_run(const std::vector<const RunResult*>& runs) {
  std::vector<std::pair<double, const RunResult*>> ranked;
  ranked.reserve(runs.size());
  for (const RunResult* run : runs) {
    ranked.emplace_back(evaluate_metric(run->measurement, {"goodput"}).value_or(0), run);
  }
  std::ranges::sort(ranked);
  return ranked.empty() ? nullptr : ranked[(ranked.size() - 1) / 2].second;
}

size_t bins_per_point(double duration_s, size_t wanted) {
  const size_t bins = bins_until(duration_s);
  return std::max(
      {(bins + kMostPoints - 1) / kMostPoints, std::min(wanted, bins / kLeastPoints), size_t{1}});
}

class CasePlotter {
 public:
  CasePlotter(std::vector<Shown> shown, size_t wanted_step) : shown_(std::move(shown)) {
    for (const Shown& one : shown_)
      duration_s_ = std::max(duration_s_, one.measurement().duration_s);
    step_ = bins_per_point(duration_s_, wanted_step);
  }

  Figure goodput() const {
    Figure figure = over_time("goodput", "Goodput");
    Panel& panel = figure.panels.emplace_back();
    panel.y_label = "Goodput (Mbit/s)";
    for (const Shown& one : shown_) {
      panel.curves.push_back({one.run->variant, one.colour,
                              one.run->reference ? CurveStyle::kDashed : CurveStyle::kLine,
                              points(one, one.flow().delivered_bytes, kBytesToMbits)});
      for (const Flow& other : std::span(one.measurement().flows).subspan(1)) {
        if (other.background) continue;
        panel.curves.push_back({one.run->variant + ", " + other.name, one.colour,
                                CurveStyle::kDotted,
                                points(one, other.delivered_bytes, kBytesToMbits)});
      }
    }
    return figure;
  }

  Figure mean_goodput() const {
    Figure figure = over_time("mean-goodput", "Mean goodput");
    figure.caption = "Of all runs; the bands are 95% intervals. " + figure.caption;
    Panel panel;
    panel.y_label = "Goodput (Mbit/s)";
    for (const Shown& one : shown_) {
      if (one.repeats.size() < 2) continue;
      panel.curves.push_back({fmt::format("{}, {} runs", one.run->variant, one.repeats.size()),
                              one.colour, CurveStyle::kBandedLine, mean_goodput_points(one)});
    }
    if (!panel.curves.empty()) figure.panels.push_back(panel);
    return figure;
  }

  Figure paths() const {
    Figure figure = over_time("paths", "Wire rate by path");
    figure.panel_height = kStackedPanelHeight;
    double highest = 0;
    for (const Shown& one : shown_) {
      if (one.run->reference || one.flow().paths.empty()) continue;
      if (figure.panels.size() == kMostPanels) break;
      figure.panels.push_back(path_panel(one));
      for (const Curve& curve : figure.panels.back().curves) {
        for (const PlotPoint& point : curve.points) highest = std::max(highest, point.y);
      }
    }
    for (Panel& panel : figure.panels) panel.y_max = highest > 0 ? highest * 1.05 : 1;
    return figure;
  }

  Figure ofo() const {
    Figure figure = over_time("ofo", "Out-of-order queue");
    Panel panel;
    panel.y_label = "Out of order (packets)";
    for (const Shown& one : shown_) {
      if (one.run->reference || one.flow().ofo_packets.empty()) continue;
      panel.curves.push_back({one.run->variant, one.colour, CurveStyle::kLine,
                              points(one, one.flow().ofo_packets, 1)});
    }
    if (!panel.curves.empty()) figure.panels.push_back(panel);
    return figure;
  }

  Figure rtt() const {
    Figure figure;
    figure.name = "rtt";
    figure.title = "RTT distribution";
    figure.caption = "All subflows together, after the warm-up, up to the 99th percentile.";
    figure.x_label = "RTT (ms)";
    Panel panel;
    panel.y_label = "Samples at or below (%)";
    panel.y_max = 100;
    for (const Shown& one : shown_) {
      const std::vector<double>& rtts_s = one.flow().rtt_percentiles_s;
      if (rtts_s.size() < 2) continue;
      Curve& curve = panel.curves.emplace_back(
          Curve{one.run->variant, one.colour,
                one.run->reference ? CurveStyle::kDashed : CurveStyle::kLine});
      for (size_t percent = 0; percent + 1 < rtts_s.size(); ++percent) {
        curve.points.push_back({.x = rtts_s[percent] * 1e3, .y = static_cast<double>(percent)});
        figure.x_max = std::max(figure.x_max.value_or(1), rtts_s[percent] * 1.05e3);
      }
    }
    if (!panel.curves.empty()) figure.panels.push_back(panel);
    return figure;
  }

  Figure message_delays() const {
    Figure figure = over_time("messages", "Message delay");
    figure.caption = fmt::format("The slowest message sent in each {:g} s.", bin_start(step_));
    Panel panel;
    panel.y_label = "Delay (ms)";
    for (const Shown& one : shown_) {
      if (one.measurement().messages.empty()) continue;
      std::vector<PlotPoint> slowest = points(one, {}, NAN);
      for (const MessageDelay& message : one.measurement().messages) {
        const size_t point = bin_at(std::min(message.sent_s, duration_s_)) / step_;
        if (point < slowest.size())
          slowest[point].y = std::fmax(slowest[point].y, message.delay_s * 1e3);
      }
      std::erase_if(slowest, [](const PlotPoint& point) { return std::isnan(point.y); });
      panel.curves.push_back({one.run->variant, one.colour, CurveStyle::kLine, slowest});
    }
    if (!panel.curves.empty()) figure.panels.push_back(panel);
    return figure;
  }

  Figure object_times() const {
    Figure figure;
    figure.name = "objects";
    figure.title = "Distribution of object times";
    figure.caption = "The objects of all runs that began after the warm-up.";
    figure.x_label = "Time (ms)";
    Panel panel;
    panel.y_label = "Objects at or below (%)";
    panel.y_max = 100;
    for (const Shown& one : shown_) {
      const std::vector<ObjectTime> objects = warm_objects(one);
      if (objects.empty()) continue;
      Curve& curve = panel.curves.emplace_back(
          Curve{fmt::format("{}, {} objects", one.run->variant, objects.size()), one.colour,
                one.run->reference ? CurveStyle::kDashed : CurveStyle::kLine});
      for (int percent = 0; percent <= 100; ++percent) {
        const double time_ms = object_time_percentile(objects, percent).value_or(0) * 1e3;
        curve.points.push_back({.x = time_ms, .y = static_cast<double>(percent)});
        figure.x_max = std::max(figure.x_max.value_or(1), time_ms * 1.05);
      }
    }
    if (!panel.curves.empty()) figure.panels.push_back(panel);
    return figure;
  }

 private:
  static std::vector<ObjectTime> warm_objects(const Shown& one) {
    std::vector<ObjectTime> objects;
    for (const RunResult* run : one.repeats) {
      for (const ObjectTime& object : run->measurement.objects) {
        if (object.start_s >= run->measurement.warmup_s) objects.push_back(object);
      }
    }
    return objects;
  }

  Figure over_time(const std::string& name, const std::string& title) const {
    Figure figure;
    figure.name = name;
    figure.title = title;
    figure.x_label = "Time (s)";
    figure.x_max = std::max(duration_s_, kBinSeconds);
    figure.warmup_s = shown_.front().measurement().warmup_s;
    figure.caption = fmt::format("Means over {:g} s.{}", bin_start(step_),
                                 figure.warmup_s > 0 ? " The warm-up is shaded." : "");
    return figure;
  }

  std::vector<PlotPoint> points(const Shown& one, const Series& series, double factor) const {
    const double end_s = one.measurement().duration_s;
    std::vector<PlotPoint> result;
    for (size_t first = 0; first < bins_until(end_s); first += step_) {
      const double seconds = std::min(bin_start(first + step_), end_s) - bin_start(first);
      // A sliver at the end would show a packet or two as a spike.
      if (first > 0 && seconds < kBinSeconds / 2) break;
      double sum = 0;
      for (size_t bin = first; bin < first + step_; ++bin) sum += value_at(series, bin);
      result.push_back(
          {.x = bin_start(first) + seconds / 2, .y = sum * factor * kBinSeconds / seconds});
    }
    return result;
  }

  // Until the shortest of the runs ends.
  std::vector<PlotPoint> mean_goodput_points(const Shown& one) const {
    std::vector<std::vector<PlotPoint>> curves;
    for (const RunResult* run : one.repeats) {
      const Shown repeat = {run, one.colour};
      curves.push_back(points(repeat, repeat.flow().delivered_bytes, kBytesToMbits));
    }
    std::vector<PlotPoint> means = std::ranges::min(curves, {}, &std::vector<PlotPoint>::size);
    std::vector<double> values(curves.size());
    for (size_t i = 0; i < means.size(); ++i) {
      for (size_t run = 0; run < curves.size(); ++run) values[run] = curves[run][i].y;
      const auto [mean, margin] = mean_interval(values);
      means[i] = {means[i].x, mean, std::max(mean - margin, 0.0), mean + margin};
    }
    return means;
  }

  Panel path_panel(const Shown& one) const {
    Panel panel;
    panel.title = one.run->variant;
    panel.y_label = "Mbit/s";
    for (const PathTraffic& traffic : one.flow().paths) {
      const std::string& name = one.measurement().paths.at(traffic.path).name;
      panel.curves.push_back(
          {name, traffic.path, CurveStyle::kLine, points(one, traffic.wire_bytes, kBytesToMbits)});
      if (evaluate_metric(one.measurement(), {"duplicate_share", traffic.path}) > 0.01) {
        panel.curves.push_back({name + ", duplicates", traffic.path, CurveStyle::kDotted,
                                points(one, traffic.duplicate_bytes, kBytesToMbits)});
      }
      const Series background = mean_background(one.measurement(), traffic.path);
      if (!background.empty()) {
        panel.curves.push_back({name + ", a background flow", traffic.path, CurveStyle::kDashed,
                                points(one, background, kBytesToMbits)});
      }
    }
    return panel;
  }

  static Series mean_background(const Measurement& measurement, size_t path) {
    Series sums;
    Series counts;
    for (const Flow& flow : measurement.flows) {
      if (!flow.background || std::ranges::count(flow.paths, path, &PathTraffic::path) == 0)
        continue;
      const size_t end = std::min(flow.delivered_bytes.size(), bins_until(flow.end_s));
      sums.resize(std::max(sums.size(), end));
      counts.resize(sums.size());
      for (size_t bin = bin_at(flow.start_s); bin < end; ++bin) {
        sums[bin] += flow.delivered_bytes[bin];
        ++counts[bin];
      }
    }
    for (size_t bin = 0; bin < sums.size(); ++bin) sums[bin] /= std::max(counts[bin], 1.0);
    return sums;
  }

  std::vector<Shown> shown_;
  double duration_s_ = 0;
  size_t step_ = 1;
};

}  // namespace

std::vector<Figure> case_figures(std::span<const RunGroup> groups,
                                 const std::vector<std::string>& variants,
                                 const std::string& prefix) {
  std::vector<Shown> shown;
  for (const RunGroup& group : groups) {
    const auto colour = std::ranges::find(variants, group.variant) - variants.begin();
    const std::vector<const RunResult*> runs = good_runs(group);
    if (const RunResult* run = median_run(runs))
      shown.push_back({run, static_cast<size_t>(colour), runs});
  }
  if (shown.empty()) return {};

  const CasePlotter plotter(shown, 1);
  const CasePlotter coarse(shown, kGoodputBins);
  std::vector<Figure> figures = {
      plotter.message_delays(), plotter.object_times(), coarse.goodput(), coarse.mean_goodput(),
      plotter.paths(),          plotter.ofo(),          plotter.rtt()};
  size_t traces = 0;
  for (const Shown& one : shown) {
    if (one.measurement().traces.empty() || traces == kMostTraces) continue;
    figures.push_back(trace_figure(*one.run));
    figures.back().name = fmt::format("trace-{}", ++traces);
  }
  std::erase_if(figures, [](const Figure& figure) { return figure.panels.empty(); });
  for (Figure& figure : figures) figure.name.insert(0, prefix);
  return figures;
}

}  // namespace cbbr
