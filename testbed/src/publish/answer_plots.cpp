// SPDX-License-Identifier: GPL-2.0
#include "publish/answer_plots.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cbbr {
namespace {

// Two fit side by side on a page.
constexpr int kWidth = 540;
constexpr int kPanelHeight = 190;

Figure small_figure(const std::string& title, const std::string& caption,
                    const std::string& x_label, const std::string& y_label) {
  Figure figure;
  figure.title = title;
  figure.caption = caption;
  figure.x_label = x_label;
  figure.width = kWidth;
  figure.panel_height = kPanelHeight;
  figure.panels.emplace_back().y_label = y_label;
  return figure;
}

Curve& add_curve(Figure& figure, const RunGroup& sender) {
  std::vector<Curve>& curves = figure.panels.front().curves;
  // The first two often do the same, and must not hide each other.
  const CurveStyle style = curves.size() == 1 ? CurveStyle::kDashed : CurveStyle::kLine;
  curves.push_back({sender.variant, curves.size(), style});
  return curves.back();
}

// `value_of` takes a function that gives a metric's mean over the runs, in one step of time.
void add_means_over_time(Figure& figure, const std::vector<RunGroup>& senders, double step_s,
                         const auto& value_of) {
  const double duration_s = senders.front().runs.front()->measurement.duration_s;
  figure.x_max = duration_s;
  figure.caption = fmt::format("The mean of all runs, over {:g} s at a time.", step_s);
  for (const RunGroup& sender : senders) {
    Curve& curve = add_curve(figure, sender);
    for (int step = 0; (step + 1) * step_s <= duration_s; ++step) {
      const double from_s = step * step_s;
      const auto mean = [&](const char* metric) {
        const MetricQuery query = {.name = metric, .from_s = from_s, .to_s = from_s + step_s};
        return summarize(sender.runs, query).value_or(Spread{}).mean;
      };
      curve.points.push_back({.x = from_s + step_s / 2, .y = value_of(mean)});
    }
  }
}

}  // namespace

Figure plot_goodput(const std::vector<RunGroup>& senders) {
  Figure figure = small_figure("Goodput", "", "Time (s)", "Goodput (Mbit/s)");
  add_means_over_time(figure, senders, 0.5, [](const auto& mean) { return mean("goodput") / 1e6; });
  return figure;
}

Figure plot_message_delay(const std::vector<RunGroup>& senders) {
  constexpr int kStepMs = 5;
  constexpr int kLongestMs = 500;
  constexpr double kHighestPercent = 20;
  Figure figure = small_figure("Late messages", "The messages of all runs, after the warm-up.",
                               "Delay (ms)", "Messages later than that (%)");
  figure.x_max = kLongestMs;
  figure.panels.front().y_max = kHighestPercent;
  for (const RunGroup& sender : senders) {
    std::vector<double> delays_ms;
    for (const RunResult* run : sender.runs) {
      for (const MessageDelay& message : run->measurement.messages) {
        if (message.sent_s >= run->measurement.warmup_s) delays_ms.push_back(message.delay_s * 1e3);
      }
    }
    std::ranges::sort(delays_ms);
    Curve& curve = add_curve(figure, sender);
    for (int ms = 0; ms <= kLongestMs && !delays_ms.empty(); ms += kStepMs) {
      const auto later = delays_ms.end() - std::ranges::upper_bound(delays_ms, ms);
      curve.points.push_back(
          {.x = static_cast<double>(ms),
           .y = 100 * static_cast<double>(later) / static_cast<double>(delays_ms.size())});
    }
  }
  return figure;
}

Figure plot_share(const std::vector<RunGroup>& senders) {
  Figure figure = small_figure("Share of the bottleneck", "", "Time (s)", "Its share (%)");
  add_means_over_time(figure, senders, 2, [](const auto& mean) {
    return 100 * mean("wire_rate") / (mean("wire_rate") + mean("background_total"));
  });
  const Measurement& first = senders.front().runs.front()->measurement;
  figure.warmup_s = first.warmup_s;
  figure.caption += " The warm-up is shaded.";
  const double equal = 100 / static_cast<double>(first.flows.size());
  figure.panels.front().curves.push_back(
      {"equal share",
       kGrey,
       CurveStyle::kDashed,
       {{.x = 0, .y = equal}, {.x = first.duration_s, .y = equal}}});
  return figure;
}

}  // namespace cbbr
