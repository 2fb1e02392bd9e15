// SPDX-License-Identifier: GPL-2.0
// A plot as plain data, and how gnuplot draws it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace cbbr {

struct PlotPoint {
  double x = 0;
  double y = 0;  // NaN leaves a gap.
  double low = 0;
  double high = 0;
};

enum class CurveStyle : std::uint8_t {
  kLine,
  kDashed,
  kDotted,
  kSteps,
  kRangedLine,  // With a marker and a whisker from low to high at each point.
  kBandedLine,  // In a pale band from low to high.
  kRangedBars,  // Horizontal: in row x, a bar of length y with a whisker.
};

inline constexpr size_t kGrey = SIZE_MAX;

struct Curve {
  std::string label;  // Empty leaves it out of the legend.
  size_t colour = 0;  // An index into the palette, or kGrey.
  CurveStyle style = CurveStyle::kLine;
  std::vector<PlotPoint> points = {};
};

struct PlotLabel {
  std::string text;
  double x = 0;
  double y = 0;
};

struct Panel {
  std::string title;
  std::string y_label;
  std::vector<Curve> curves;
  std::vector<PlotLabel> y_names;  // In place of numbers on the axis; they use y only.
  std::vector<PlotLabel> labels;
  std::optional<double> y_max;
  bool rows_downwards = false;  // For bars.
};

// Panels are stacked, and share the x axis.
struct Figure {
  std::string name;  // Of its files: lower-case letters, digits and hyphens.
  std::string title;
  std::string caption;
  std::string x_label;
  std::optional<double> x_max;
  double warmup_s = 0;  // Shaded.
  int width = 900;
  int panel_height = 300;
  std::vector<Panel> panels;
};

// A string constant that gnuplot reads back as this text, and can neither run nor expand.
std::string gnuplot_string(const std::string& text);

// Writes NAME.svg and NAME.pdf for each figure into `directory`, with one run of gnuplot. Throws
// Error if that is missing or fails.
void draw_figures(const std::vector<const Figure*>& figures,
                  const std::filesystem::path& directory);

}  // namespace cbbr
