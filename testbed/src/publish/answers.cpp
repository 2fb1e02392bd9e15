// SPDX-License-Identifier: GPL-2.0
#include "publish/answers.h"

#include <algorithm>
#include <array>

#include "expect/comparison.h"
#include "publish/answer_plots.h"
#include "publish/reading.h"
#include "support/error.h"

namespace cbbr {
namespace {

// The bounds are the project's own targets, and hold for every sender alike.
constexpr std::array<Question, 4> kQuestions = {{
    {"add-up", "Do my links add up?",
     "at least 90% of what TCP BBR gets on the one link plus the other",
     R"toml(
       yes = [{ figure = "goodput >= 0.9 bbr_sum" }]
       show = [
         { label = "Goodput", figure = "goodput" },
         { label = "Against the links' sum", figure = "goodput / bbr_sum" },
         { label = "Delivery delay, p99", figure = "delivery_delay_p99" },
       ])toml",
     plot_goodput},
    {"call", "Does a call survive a fading link?", "99% of its messages arrive within 150 ms",
     R"toml(
       yes = [{ figure = "message_delay_p99 <= 150ms" }]
       show = [
         { label = "Delay, p99", figure = "message_delay_p99" },
         { label = "Delay, median", figure = "message_delay_p50" },
         { label = "Sent on the fading link", figure = "path_share[1]" },
         { label = "Data sent twice", figure = "duplicate_share" },
       ])toml",
     plot_message_delay},
    {"outage", "Does a transfer carry on when a link dies and returns?",
     "no stall over 200 ms, and the link carries at least 1 Mbit/s from 2 s after its return",
     R"toml(
       yes = [
         { figure = "stall <= 200ms" },
         { figure = "new_data_rate[1] >= 1Mbit", from = "15s" },
       ]
       show = [
         { label = "Longest stall", figure = "stall" },
         { label = "Goodput while it is dead", figure = "goodput", from = "5s", to = "13s" },
         { label = "On that link once it is back", figure = "new_data_rate[1]", from = "15s" },
       ])toml",
     plot_goodput},
    {"fairness", "Is it fair at a shared bottleneck?",
     "within a fifth of an equal share, so 27 to 40%",
     R"toml(
       yes = [{ figure = "0.8 <= 3 wire_rate / (wire_rate + background_total) <= 1.2" }]
       show = [
         { label = "Its share", figure = "wire_rate / (wire_rate + background_total)", percent = true },
         { label = "The same from 30 s on", figure = "wire_rate / (wire_rate + background_total)", percent = true, from = "30s" },
         { label = "Its goodput", figure = "goodput" },
         { label = "A TCP flow's goodput", figure = "background_goodput" },
       ])toml",
     plot_share},
}};

class Answerer {
 public:
  Answerer(const Question& question, const Results& results)
      : reader_(results), figures_(parse_toml(question.figures, scenario_of(question))) {
    if (reader_.scenario().cases.size() != 1) {
      fail("{} must have one case to answer a question of the demo", results.scenario_file);
    }
  }

  [[nodiscard]] const Scenario& scenario() const { return reader_.scenario(); }

  [[nodiscard]] std::vector<AnswerFigure> figures() const {
    std::vector<AnswerFigure> shown;
    for (const Node& figure : figures_.items("show")) {
      shown.push_back({figure.require("label", "").as_text(),
                       figure.find("percent") != nullptr
                           ? Dimension::kFraction
                           : read_formula(figure, scenario()).dimension()});
    }
    return shown;
  }

  [[nodiscard]] SenderAnswer sender(const std::string& variant) const {
    SenderAnswer result = {variant};
    std::map<std::uint32_t, size_t> met_by_seed;
    for (const Node& condition : figures_.items("yes")) {
      const Formula formula = read_formula(condition, scenario());
      const Reading reading = read(formula, variant);
      result.runs = reading.sides_by_seed.size() + reading.lost;
      result.lost = std::max(result.lost, reading.lost);
      for (const auto& [seed, sides] : reading.sides_by_seed) {
        if (compare_sides(formula.scope.check, sides).outcome != CheckResult::Outcome::kMet)
          continue;
        if (++met_by_seed[seed] == figures_.items("yes").size()) ++result.yes;
      }
    }
    for (const Node& figure : figures_.items("show")) {
      result.figures.push_back(spread_of(read(read_formula(figure, scenario()), variant).side(0)));
    }
    return result;
  }

 private:
  [[nodiscard]] Reading read(const Formula& formula, const std::string& variant) const {
    return reader_.read(formula, scenario().cases.front().name, variant);
  }

  FigureReader reader_;
  Node figures_;
};

// Those with a good run, and only their good runs.
std::vector<RunGroup> plotted_senders(const Results& results) {
  std::vector<RunGroup> groups = group_runs(results);
  for (RunGroup& group : groups) {
    std::erase_if(group.runs, [](const RunResult* run) {
      return run->reference || run->status != RunStatus::kOk || run->measurement.flows.empty();
    });
  }
  std::erase_if(groups, [](const RunGroup& group) { return group.runs.empty(); });
  return groups;
}

}  // namespace

std::span<const Question> questions() { return kQuestions; }

std::string scenario_of(const Question& question) {
  return fmt::format("questions/{}", question.name);
}

Answer answer(const Question& question, const Results& results) {
  const Answerer answerer(question, results);
  Answer result = {question, answerer.scenario().description, answerer.figures()};
  for (const Variant& variant : answerer.scenario().variants) {
    try {
      result.senders.push_back(answerer.sender(variant.name));
    } catch (const VariantNotRun&) {
      result.left_out.push_back(variant.name);
    }
  }
  if (const std::vector<RunGroup> senders = plotted_senders(results); !senders.empty()) {
    result.plot = question.plot(senders);
  }
  result.plot.name = question.name;
  return result;
}

}  // namespace cbbr
