// SPDX-License-Identifier: GPL-2.0
#include "publish/table_rows.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "expect/comparison.h"
#include "scenario/input_file.h"
#include "support/text.h"

namespace cbbr {
namespace {

constexpr size_t kLargestFile = 1 << 20;
constexpr double kUnbounded = std::numeric_limits<double>::infinity();

// What becomes of a row's cases.
enum class Across : std::uint8_t { kEach, kMean, kMin, kMax, kRange };

// How a row turns readings into figures.
struct Recipe {
  double Spread::* statistic = &Spread::median;  // Over the seeds.
  Across across = Across::kEach;
  double at_least = -kUnbounded;
  double at_most = kUnbounded;
};

Recipe read_recipe(const Node& row) {
  Recipe recipe;
  if (const Node* statistic = row.find("statistic")) {
    recipe.statistic = statistic->as_choice<double Spread::*>({{"median", &Spread::median},
                                                               {"mean", &Spread::mean},
                                                               {"min", &Spread::min},
                                                               {"max", &Spread::max}});
  }
  if (const Node* over = row.find("over")) {
    recipe.across = over->as_choice<Across>({{"each", Across::kEach},
                                             {"mean", Across::kMean},
                                             {"min", Across::kMin},
                                             {"max", Across::kMax},
                                             {"range", Across::kRange}});
  }
  if (const Node* bound = row.find("at_least")) recipe.at_least = bound->as_quantity().value;
  if (const Node* bound = row.find("at_most")) recipe.at_most = bound->as_quantity().value;
  if (recipe.at_least > recipe.at_most) row.fail("at_least is above at_most");
  return recipe;
}

std::string target_of(const Node& row) {
  if (const Node* words = row.find("target")) return words->as_text();
  const Node* low = row.find("at_least");
  const Node* high = row.find("at_most");
  if (low != nullptr && high != nullptr) return low->as_text() + " to " + high->as_text();
  if (low != nullptr) return "≥ " + low->as_text();
  return high != nullptr ? "≤ " + high->as_text() : "";
}

TableRow read_row(const Node& row) {
  row.allow_only({"label", "target", "scenario", "figure", "variant", "case", "where", "from", "to",
                  "statistic", "over", "at_least", "at_most"});
  read_recipe(row);
  const Node& scenario = row.require("scenario", "\"real-links/calls\"");
  const std::filesystem::path name = scenario.as_text();
  if (name.empty() || name.is_absolute() || name.string().find('.') != std::string::npos) {
    scenario.fail("name a shipped scenario without .toml, as in \"real-links/calls\"");
  }
  return {row.require("label", "\"Goodput\"").as_text(), target_of(row), name.string(), row};
}

bool is_plain(Dimension dimension) {
  return dimension == Dimension::kNumber || dimension == Dimension::kFraction;
}

// The bounds of a comparison are on the part of the cases in which it holds.
Formula formula_of(const TableRow& row, const Scenario& scenario) {
  Formula formula = read_formula(row.source, scenario);
  if (const Node* over = row.source.find("over"); over != nullptr && formula.is_comparison) {
    over->fail("a comparison counts the cases in which it holds; leave this out");
  }
  const Dimension wanted = formula.is_comparison ? Dimension::kFraction : formula.dimension();
  for (const char* key : {"at_least", "at_most"}) {
    const Node* bound = row.source.find(key);
    if (bound == nullptr) continue;
    const Dimension given = bound->as_quantity().dimension;
    if (given != wanted && !(is_plain(given) && is_plain(wanted))) {
      bound->fail(
          fmt::format("the figure is {}, and this is {}", noun_for(wanted), noun_for(given)));
    }
  }
  return formula;
}

// One cell: each variant's figures, their unit, and how many runs are behind each.
class CellWriter {
 public:
  CellWriter(const TableRow& row, const FigureReader& reader)
      : reader_(reader),
        formula_(formula_of(row, reader.scenario())),
        recipe_(read_recipe(row.source)) {}

  std::string write() {
    std::vector<std::string> parts;
    for (const std::string& variant : formula_.scope.variants) parts.push_back(figures_of(variant));
    if (runs_.empty() && lost_ == 0) return kNotMeasured;
    std::string text = join(parts, lists_cases() ? "; " : ", ");
    if (!formula_.is_comparison && !runs_.empty()) text = with_unit(text, formula_.dimension());
    return fmt::format("{} (n={}{}{})", text, count_range(runs_),
                       reader_.scenario().shortened ? ", short" : "",
                       lost_ > 0 ? fmt::format("; {} without a figure", lost_) : "");
  }

 private:
  [[nodiscard]] bool lists_cases() const {
    return !formula_.is_comparison && recipe_.across == Across::kEach &&
           formula_.scope.cases.size() > 1;
  }

  std::string figures_of(const std::string& variant) {
    std::vector<Reading> cases;
    try {
      for (const std::string& name : formula_.scope.cases) {
        cases.push_back(reader_.read(formula_, name, variant));
      }
    } catch (const VariantNotRun&) {
      return kNotMeasured;
    }
    size_t runs = 0;
    for (const Reading& reading : cases) {
      runs += reading.sides_by_seed.size();
      lost_ += reading.lost;
    }
    // The other cases alone could look better than the whole.
    if (std::ranges::any_of(cases, [](const Reading& one) { return one.sides_by_seed.empty(); })) {
      return "**failed**";
    }
    if (!formula_.is_comparison && recipe_.across == Across::kEach) return each_case(cases);
    runs_.insert(runs);
    return formula_.is_comparison ? count_cases(cases) : sum_up(cases);
  }

  [[nodiscard]] double statistic(const Reading& reading, size_t side) const {
    return spread_of(reading.side(side)).value_or(Spread{}).*recipe_.statistic;
  }

  [[nodiscard]] std::string bold_if_missed(const std::string& text, double value) const {
    const bool met = compare(value, recipe_.at_least) >= 0 && compare(value, recipe_.at_most) <= 0;
    return met ? text : "**" + text + "**";
  }

  [[nodiscard]] std::string digits(double value) const {
    return three_digits(value * display_unit(formula_.dimension()).factor);
  }

  [[nodiscard]] std::string judged(double value) const {
    return bold_if_missed(digits(value), value);
  }

  std::string each_case(const std::vector<Reading>& cases) {
    std::vector<std::string> figures;
    for (const Reading& reading : cases) {
      const Spread spread = spread_of(reading.side(0)).value_or(Spread{});
      runs_.insert(spread.count);
      figures.push_back(judged(spread.*recipe_.statistic));
      if (recipe_.statistic == &Spread::mean && spread.count > 1) {
        figures.back() += " ±" + digits(spread.margin);
      }
    }
    return join(figures, ", ");
  }

  [[nodiscard]] std::string count_cases(const std::vector<Reading>& cases) const {
    const Check& check = formula_.scope.check;
    const auto met = std::ranges::count_if(cases, [&](const Reading& reading) {
      std::vector<double> sides(check.sides.size());
      for (size_t i = 0; i < sides.size(); ++i) sides[i] = statistic(reading, i);
      return compare_sides(check, sides).outcome == CheckResult::Outcome::kMet;
    });
    return bold_if_missed(fmt::format("{} of {}", met, cases.size()),
                          static_cast<double>(met) / static_cast<double>(cases.size()));
  }

  [[nodiscard]] std::string sum_up(const std::vector<Reading>& cases) const {
    std::vector<double> values;
    values.reserve(cases.size());
    for (const Reading& reading : cases) values.push_back(statistic(reading, 0));
    const Spread all = spread_of(values).value_or(Spread{});
    if (recipe_.across == Across::kRange) return judged(all.min) + " to " + judged(all.max);
    if (recipe_.across == Across::kMean) return judged(all.mean);
    return judged(recipe_.across == Across::kMin ? all.min : all.max);
  }

  const FigureReader& reader_;
  Formula formula_;
  Recipe recipe_;
  std::set<size_t> runs_;
  size_t lost_ = 0;
};

}  // namespace

std::vector<TableDefinition> load_tables(const std::filesystem::path& file) {
  const Node root =
      parse_toml(decode_text(read_input(file, kLargestFile), file.string()), file.string());
  root.allow_only({"table"});
  std::vector<TableDefinition> tables;
  for (const Node& table : root.items("table")) {
    table.allow_only({"name", "target_heading", "row"});
    const Node& name = table.require("name", "\"calls\"");
    if (std::ranges::count(tables, name.as_name(), &TableDefinition::name) != 0) {
      name.fail("another table has this name");
    }
    const Node* heading = table.find("target_heading");
    tables.push_back({name.as_name(), heading != nullptr ? heading->as_text() : "Target", {}});
    for (const Node& row : table.items("row")) tables.back().rows.push_back(read_row(row));
    if (tables.back().rows.empty()) table.fail("it has no rows");
  }
  return tables;
}

void check_row(const TableRow& row, const Scenario& scenario) { formula_of(row, scenario); }

std::string format_cell(const TableRow& row, const FigureReader& reader) {
  return CellWriter(row, reader).write();
}

}  // namespace cbbr
