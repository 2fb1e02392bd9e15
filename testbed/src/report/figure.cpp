// SPDX-License-Identifier: GPL-2.0
#include "report/figure.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <iterator>

#include "support/columns.h"
#include "support/error.h"
#include "support/process.h"
#include "support/text.h"

namespace cbbr {
namespace {

constexpr int kAxisHeight = 56;
constexpr int kLegendRowHeight = 20;
constexpr double kPixelsPerInch = 110;

// Okabe and Ito's colours, which colour-blind readers can tell apart, and two more.
constexpr std::array<std::string_view, 9> kPalette = {"#0072b2", "#d55e00", "#009e73",
                                                      "#cc79a7", "#e69f00", "#56b4e9",
                                                      "#6a3d9a", "#222222", "#8c6d31"};

constexpr std::string_view kCommonStyle = R"(reset
set encoding utf8
set border 3 back linecolor rgb '#888888'
set tics nomirror out scale 0.5 textcolor rgb '#444444'
set grid back linetype 1 linecolor rgb '#e6e6e6'
set style fill solid 1 noborder
set errorbars 0.6
set rmargin 3
)";

std::string_view colour_of(const Curve& curve) {
  return curve.colour == kGrey ? "#999999" : kPalette[curve.colour % kPalette.size()];
}

std::string data_block(const std::string& name, const Curve& curve) {
  std::string block = name + " << END\n";
  for (const PlotPoint& point : curve.points) {
    if (std::isfinite(point.y)) {
      fmt::format_to(std::back_inserter(block), "{:g} {:g} {:g} {:g}", point.x, point.y, point.low,
                     point.high);
    }
    block += '\n';
  }
  return block + "END\n";
}

std::string plot_clause(const std::string& data, const Curve& curve) {
  const std::string look =
      fmt::format("linecolor rgb '{}' title {}", colour_of(curve), gnuplot_string(curve.label));
  switch (curve.style) {
    case CurveStyle::kLine:
      return fmt::format("{} using 1:2 with lines linewidth 1.6 {}", data, look);
    case CurveStyle::kDashed:
      return fmt::format("{} using 1:2 with lines linewidth 1.3 dashtype (9,5) {}", data, look);
    case CurveStyle::kDotted:
      return fmt::format("{} using 1:2 with lines linewidth 1.6 dashtype (2,4) {}", data, look);
    case CurveStyle::kSteps:
      return fmt::format("{} using 1:2 with steps linewidth 1.8 {}", data, look);
    case CurveStyle::kRangedLine:
      return fmt::format(
          "{} using 1:2:3:4 with yerrorlines linewidth 1.8 pointtype {} pointsize 0.6 {}", data,
          5 + 2 * (curve.colour % 5), look);
    case CurveStyle::kBandedLine:
      return fmt::format(
          "{0} using 1:3:4 with filledcurves fillcolor rgb '{1}' fillstyle transparent solid 0.15 "
          "noborder notitle, {0} using 1:2 with lines linewidth 1.6 {2}",
          data, colour_of(curve), look);
    case CurveStyle::kRangedBars:
      break;
  }
  return fmt::format(
      "{0} using 2:1:(0):2:($1-0.4):($1+0.4) with boxxyerror {1}, "
      "{0} using 2:1:3:4 with xerrorbars pointtype -1 linecolor rgb '#222222' notitle",
      data, look);
}

bool has_points(const Curve& curve) {
  return std::ranges::any_of(curve.points,
                             [](const auto& point) { return std::isfinite(point.y); });
}

double highest_value(const Panel& panel) {
  double highest = 0;
  for (const Curve& curve : panel.curves) {
    for (const PlotPoint& point : curve.points) {
      if (std::isfinite(point.y)) highest = std::max({highest, point.y, point.high});
    }
  }
  return highest > 0 ? highest : 1;
}

double lowest_value(const Panel& panel) {
  double lowest = 0;
  for (const Curve& curve : panel.curves) {
    for (const PlotPoint& point : curve.points) {
      if (std::isfinite(point.y)) lowest = std::min(lowest, point.y);
    }
  }
  return lowest;
}

// gnuplot's own tics are too close for a low panel.
std::string numbered_y_axis(const Panel& panel, int height) {
  constexpr double kLeastTicPixels = 28;
  const double low = lowest_value(panel);
  const double high = panel.y_max.value_or(highest_value(panel) * 1.05);
  const double least = (high - low) * kLeastTicPixels / height;
  double step = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {2.0, 2.5, 2.0}) {
    if (step < least) step *= factor;
  }
  return fmt::format("set ytics {:g}\nset yrange [{:g}:{:g}]\n", step, low, high);
}

// Leaves room for the text after each bar.
double bar_axis_end(const Panel& panel) {
  constexpr double kCharactersAcross = 80;
  double end = highest_value(panel) * 1.15;
  for (const PlotLabel& label : panel.labels) {
    const double share = static_cast<double>(label.text.size()) / kCharactersAcross;
    end = std::max(end, label.x / (1 - std::min(share, 0.5)));
  }
  return end;
}

std::string named_y_axis(const Panel& panel) {
  std::vector<std::string> tics;
  double last = 0;
  for (const PlotLabel& name : panel.y_names) {
    // A tic's label is also a format string.
    std::string format;
    for (const char c : name.text) format.append(c == '%' ? 2 : 1, c);
    tics.push_back(fmt::format("{} {:g}", gnuplot_string(format), name.y));
    last = std::max(last, name.y);
  }
  const double edge = panel.y_max.value_or(last) + 0.7;
  return fmt::format("set ytics ({})\n", join(tics, ", ")) +
         (panel.rows_downwards
              ? fmt::format("set yrange [{:g}:-0.7]\nset xrange [0:{:g}]\nset grid noytics\n", edge,
                            bar_axis_end(panel))
              : fmt::format("set yrange [-0.7:{:g}]\n", edge));
}

std::string panel_script(const Panel& panel, int height, const std::string& data_prefix) {
  std::string script = fmt::format("unset label\nset ylabel {}\n", gnuplot_string(panel.y_label));
  if (!panel.title.empty()) {
    script += fmt::format("set label {} at graph 0, graph 1 offset 0, 0.9\n",
                          gnuplot_string(panel.title));
  }
  for (const PlotLabel& label : panel.labels) {
    script +=
        fmt::format("set label {} at {:g}, {:g} offset 0.6, 0 front textcolor rgb '#444444'\n",
                    gnuplot_string(label.text), label.x, label.y);
  }
  script += panel.y_names.empty() ? numbered_y_axis(panel, height) : named_y_axis(panel);

  std::vector<std::string> clauses;
  for (size_t i = 0; i < panel.curves.size(); ++i) {
    if (has_points(panel.curves[i])) {
      clauses.push_back(plot_clause(fmt::format("{}_{}", data_prefix, i), panel.curves[i]));
    }
  }
  return script + "plot " + (clauses.empty() ? "[0:1] NaN notitle" : join(clauses, ", ")) + '\n';
}

// One legend serves all panels, so it is drawn as a plot of its own with nothing else in it.
struct Legend {
  std::string script;
  int height = 0;
};

Legend make_legend(const Figure& figure) {
  const auto line_characters = static_cast<size_t>(figure.width * 7 / 60);
  constexpr size_t kSampleCharacters = 8;
  std::vector<std::string> labels;
  std::vector<std::string> clauses;
  size_t longest = 0;
  for (const Panel& panel : figure.panels) {
    for (const Curve& curve : panel.curves) {
      if (curve.label.empty() || !has_points(curve) ||
          std::ranges::count(labels, curve.label) > 0) {
        continue;
      }
      labels.push_back(curve.label);
      clauses.push_back(plot_clause("$outside", curve));
      longest = std::max(longest, curve.label.size());
    }
  }
  if (labels.empty()) return {};
  const size_t columns = std::max<size_t>(line_characters / (longest + kSampleCharacters), 1);
  const size_t rows = (labels.size() + columns - 1) / columns;
  return {fmt::format("unset label\nunset object\nunset border\nunset tics\nunset grid\n"
                      "unset xlabel\nunset ylabel\nset margins 0, 0, 0, 0\n"
                      "set key at screen 0.5, screen 0.998 center top vertical maxrows {} Left "
                      "reverse samplen 2\nplot [0:1] [0:1] {}\n",
                      rows, join(clauses, ", ")),
          static_cast<int>(rows) * kLegendRowHeight + 8};
}

// Wide enough for the names of a bar chart's rows.
double left_margin(const Figure& figure) {
  constexpr double kLeastPixels = 90;
  size_t longest = 0;
  for (const Panel& panel : figure.panels) {
    for (const PlotLabel& name : panel.y_names) longest = std::max(longest, name.text.size());
  }
  return std::clamp((static_cast<double>(longest) * 7.2 + 22) / figure.width,
                    kLeastPixels / figure.width, 0.5);
}

std::string figure_script(const Figure& figure) {
  const Legend legend = make_legend(figure);
  const int height =
      legend.height + figure.panel_height * static_cast<int>(figure.panels.size()) + kAxisHeight;

  std::string data = "$outside << END\n-9 -9 -9 -9\nEND\n";
  std::string body = fmt::format("{}set multiplot\nunset key\nset lmargin at screen {:g}\n",
                                 kCommonStyle, left_margin(figure));
  if (figure.x_max) body += fmt::format("set xrange [0:{:g}]\n", *figure.x_max);
  if (figure.warmup_s > 0) {
    body += fmt::format(
        "set object rectangle from 0, graph 0 to {:g}, graph 1 behind fillcolor "
        "rgb '#f3f3f3' fillstyle solid noborder\n",
        figure.warmup_s);
  }
  int top = height - legend.height;
  for (size_t p = 0; p < figure.panels.size(); ++p) {
    const Panel& panel = figure.panels[p];
    const std::string prefix = fmt::format("$p{}", p);
    for (size_t i = 0; i < panel.curves.size(); ++i) {
      data += data_block(fmt::format("{}_{}", prefix, i), panel.curves[i]);
    }
    const bool last = p + 1 == figure.panels.size();
    body += fmt::format("set tmargin at screen {:g}\nset bmargin at screen {:g}\n",
                        (top - (panel.title.empty() ? 10.0 : 34.0)) / height,
                        static_cast<double>(top - figure.panel_height) / height);
    body += last ? fmt::format("set format x '%g'\nset xlabel {} offset 0, 0.4\n",
                               gnuplot_string(figure.x_label))
                 : "set format x ''\n";
    body += panel_script(panel, figure.panel_height, prefix);
    top -= figure.panel_height;
  }
  body += legend.script + "unset multiplot\nunset output\n";

  return data +
         fmt::format(
             "set terminal svg size {},{} dynamic noenhanced font 'sans-serif,13' "
             "background rgb 'white'\nset output {}\n{}",
             figure.width, height, gnuplot_string(figure.name + ".svg"), body) +
         fmt::format(
             "set terminal pdfcairo size {:g},{:g} noenhanced font 'sans,11'\nset output {}\n{}",
             figure.width / kPixelsPerInch, height / kPixelsPerInch,
             gnuplot_string(figure.name + ".pdf"), body);
}

}  // namespace

std::string gnuplot_string(const std::string& text) {
  std::string quoted = "\"";
  for (const char c : one_line(text)) {
    const auto byte = static_cast<unsigned char>(c);
    if (std::isalnum(byte) != 0 || c == ' ' || byte >= 0x80) {
      quoted += c;
    } else {
      // After a leading zero gnuplot reads four octal digits, otherwise three.
      quoted += fmt::format("\\{:0{}o}", byte, byte < 0100 ? 4 : 3);
    }
  }
  return quoted + '"';
}

void draw_figures(const std::vector<const Figure*>& figures,
                  const std::filesystem::path& directory) {
  if (!find_program("gnuplot")) fail("gnuplot is not installed (Debian: gnuplot-nox)");
  std::string script;
  for (const Figure* figure : figures) script += figure_script(*figure);
  run_checked({"gnuplot", "--default-settings", "/dev/stdin"}, script, directory);
}

}  // namespace cbbr
