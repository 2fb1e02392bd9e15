// SPDX-License-Identifier: GPL-2.0
// The four questions of the demo, and what their scenarios' results answer.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "report/figure.h"
#include "results/results.h"
#include "scenario/units.h"

namespace cbbr {

struct Question {
  std::string_view name;  // Its scenario is questions/NAME.
  std::string_view text;
  std::string_view yes_means;
  // TOML. A run says yes if every `yes` holds in it. The first `show` is the headline.
  std::string_view figures;
  Figure (*plot)(const std::vector<RunGroup>& senders);
};

std::span<const Question> questions();

std::string scenario_of(const Question& question);

struct AnswerFigure {
  std::string label;
  Dimension dimension = Dimension::kNumber;
};

// What one variant did.
struct SenderAnswer {
  std::string name;
  size_t runs = 0;  // With those that failed, which never say yes.
  size_t lost = 0;
  size_t yes = 0;
  std::vector<std::optional<Spread>> figures = {};  // As Answer::figures.
};

struct Answer {
  Question question;
  std::string setting;
  std::vector<AnswerFigure> figures = {};
  std::vector<SenderAnswer> senders = {};
  std::vector<std::string> left_out = {};  // Variants that the kernel lacks.
  Figure plot = {};                        // Without panels if no run was good.
};

// Throws RunsAbsent if the results are not those of the whole scenario.
Answer answer(const Question& question, const Results& results);

}  // namespace cbbr
