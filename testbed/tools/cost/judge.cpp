// SPDX-License-Identifier: GPL-2.0
#include "cost/judge.h"

#include <algorithm>
#include <cmath>

#include "support/error.h"

namespace cbbr::cost {

namespace {

// Bursts are sized by the rate, so costs compare only at about the same goodput.
constexpr double kGoodputTolerance = 0.10;
// Instructions without an owner may be the sender's. This is their most, as a part of those.
constexpr double kUnknownTolerance = 0.05;
// A block that faults or touches a device is counted again from there.
constexpr double kMostLoad = 1.01;

const Sample& sample_of(const Samples& samples, const Run& run) {
  const auto found = samples.find(run.name());
  if (found == samples.end()) fail("{} was not run", run.name());
  const Reading& reading = found->second.reading;
  if (!reading.failure.empty()) fail("{}: {}", run.name(), reading.failure);
  if (run.workload.traffic == Traffic::kSetUps && reading.elapsed_ns <= 0) {
    fail("{} timed nothing", run.name());
  }
  if (!run.workload.is_counted()) return found->second;
  if (reading.delivered_bytes <= 0) fail("{} delivered nothing", run.name());
  if (found->second.load() > kMostLoad) {
    fail("{} counted more instructions than the guest's clock has room for", run.name());
  }
  return found->second;
}

double sender_cost(const Samples& samples, const Run& run) {
  const Sample& sample = sample_of(samples, run);
  const Counts& counts = sample.counts;
  if (static_cast<double>(counts.unknown) >=
      kUnknownTolerance * static_cast<double>(counts.sender)) {
    fail("{}: {} instructions have no owner, beside the sender's {}", run.name(), counts.unknown,
         counts.sender);
  }
  return sample.per_byte(counts.sender);
}

double goodput_ratio(const Samples& samples, const Run& run) {
  return sample_of(samples, run).reading.goodput_bps() /
         sample_of(samples, run.reference()).reading.goodput_bps();
}

double cost_ratio(const Samples& samples, const Run& run) {
  if (const double ratio = goodput_ratio(samples, run); std::abs(ratio - 1) > kGoodputTolerance) {
    fail("{} got {:.2f} times stock's goodput, so the costs do not compare", run.name(), ratio);
  }
  return sender_cost(samples, run) / sender_cost(samples, run.reference());
}

double figure_of(const Row& row, const Algorithms& variant, const Samples& samples) {
  const Run run = {row.workloads.at(0), variant};
  switch (row.measure) {
    case Measure::kInstructions:
      return cost_ratio(samples, run);
    case Measure::kGoodput:
      return goodput_ratio(samples, run);
    case Measure::kGrowth:
      return cost_ratio(samples, run) / cost_ratio(samples, {row.workloads.at(1), variant});
    case Measure::kCrowding:
      return sender_cost(samples, run) / sender_cost(samples, {row.workloads.at(1), variant});
    case Measure::kDisturbance:
      return sample_of(samples, run).reading.slowdown();
    case Measure::kMemory:
      break;
  }
  return static_cast<double>(sample_of(samples, run).reading.bytes_per_connection -
                             sample_of(samples, run.reference()).reading.bytes_per_connection);
}

Verdict verdict_on(const Row& row, const Algorithms& variant, const Samples& samples,
                   const std::vector<KnownGap>& gaps) {
  Verdict verdict = {.row = row, .variant = variant.name};
  try {
    verdict.figure = figure_of(row, variant, samples);
  } catch (const Error& error) {
    verdict.note = error.what();
    return verdict;
  }
  const double figure = *verdict.figure;
  const auto gap = std::ranges::find_if(gaps, [&](const KnownGap& known) {
    return known.row == row.name && (known.variant.empty() || known.variant == variant.name);
  });
  if (row.measure == Measure::kGoodput ? figure >= row.target : figure <= row.target) {
    verdict.outcome = Outcome::kMet;
  } else if (gap != gaps.end()) {
    verdict.outcome = Outcome::kKnownGap;
    verdict.note = gap->name;
  }
  return verdict;
}

}  // namespace

KnownGap parse_known_gap(const std::string& text) {
  const size_t equals = text.find('=');
  if (equals == std::string::npos || equals + 1 == text.size()) {
    fail("the known gap '{}' has no name: write ROW=NAME or ROW:VARIANT=NAME", text);
  }
  const std::string subject = text.substr(0, equals);
  const size_t colon = subject.find(':');
  KnownGap gap = {subject.substr(0, colon), "", text.substr(equals + 1)};
  std::vector<std::string> variants;
  if (colon != std::string::npos) variants = {gap.variant = subject.substr(colon + 1)};
  select({gap.row}, variants);  // Refuses unknown names.
  return gap;
}

std::vector<Verdict> judge(const Selection& selection, const Samples& samples,
                           const std::vector<KnownGap>& gaps) {
  std::vector<Verdict> verdicts;
  for (const Row& row : selection.rows) {
    for (const Algorithms& variant : selection.variants) {
      verdicts.push_back(verdict_on(row, variant, samples, gaps));
    }
  }
  return verdicts;
}

}  // namespace cbbr::cost
