// SPDX-License-Identifier: GPL-2.0
#include "cost/judge.h"

#include <gmock/gmock.h>

#include "cost/slab.h"
#include "cost/tables.h"
#include "support/error.h"

namespace cbbr::cost {
namespace {

using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;

Sample sample(std::int64_t sender, std::int64_t bytes = 1000) {
  return {{.elapsed_ns = 1'000'000, .delivered_bytes = bytes},
          {.sender = sender, .others = 50'000}};
}

Sample memory(std::int64_t bytes) { return {{.bytes_per_connection = bytes}, {}}; }

// The samples are in the order of the runs: ours, stock's, and then the same for a baseline.
Verdict verdict(const std::string& row, const std::vector<Sample>& in_order,
                const std::vector<KnownGap>& gaps = {}) {
  const Selection selection = select({row}, {"cbbr+arp"});
  Samples samples;
  for (size_t i = 0; i < in_order.size(); ++i) samples[selection.runs().at(i).name()] = in_order[i];
  return judge(selection, samples, gaps).at(0);
}

TEST(CostJudge, ComparesTheSendersInstructionsPerDeliveredByte) {
  const Verdict met = verdict("subflows-2", {sample(988, 950), sample(1000)});
  EXPECT_DOUBLE_EQ(*met.figure, 1.04);
  EXPECT_EQ(met.outcome, Outcome::kMet);
  EXPECT_EQ(verdict("subflows-2", {sample(1051), sample(1000)}).outcome, Outcome::kMissed);
  EXPECT_EQ(verdict("subflows-8", {sample(1099), sample(1000)}).outcome, Outcome::kMet);
  EXPECT_EQ(verdict("subflows-8", {sample(1101), sample(1000)}).outcome, Outcome::kMissed);
}

TEST(CostJudge, WantsAtLeastMostOfStocksRate) {
  EXPECT_EQ(verdict("rate-1", {sample(1, 951), sample(1)}).outcome, Outcome::kMet);
  EXPECT_EQ(verdict("rate-2", {sample(1, 949), sample(1)}).outcome, Outcome::kMissed);
}

TEST(CostJudge, MeasuresGrowthBeyondStocksOwn) {
  const Verdict flat = verdict("window", {sample(3000), sample(2000), sample(1500), sample(1000)});
  EXPECT_DOUBLE_EQ(*flat.figure, 1);
  EXPECT_EQ(flat.outcome, Outcome::kMet);
  EXPECT_EQ(
      verdict("connections", {sample(1590), sample(1000), sample(1500), sample(1000)}).outcome,
      Outcome::kMissed);
}

TEST(CostJudge, HoldsACrowdToTheVariantsOwnCostWithoutOne) {
  EXPECT_EQ(verdict("crowd", {sample(1099), sample(1000)}).outcome, Outcome::kMet);
  EXPECT_EQ(verdict("crowd", {sample(1101), sample(1000)}).outcome, Outcome::kMissed);
}

TEST(CostJudge, HoldsSetUpsBesideAReaderToThoseWithoutOne) {
  const auto set_ups = [](std::int64_t ns) {
    return Sample{parse_reading(to_text({.elapsed_ns = ns, .undisturbed_ns = 1000})), {}};
  };
  EXPECT_EQ(verdict("proc-reader", {set_ups(1099)}).outcome, Outcome::kMet);
  EXPECT_EQ(verdict("proc-reader", {set_ups(1101)}).outcome, Outcome::kMissed);
  EXPECT_EQ(verdict("proc-reader", {set_ups(0)}).outcome, Outcome::kMissed);
}

TEST(CostJudge, AllowsMemoryForTheConnectionAndEachSubflow) {
  EXPECT_EQ(verdict("memory-1", {memory(11'256), memory(10'000)}).outcome, Outcome::kMet);
  EXPECT_EQ(verdict("memory-1", {memory(11'257), memory(10'000)}).outcome, Outcome::kMissed);
  EXPECT_EQ(verdict("memory-8", {memory(13'048), memory(10'000)}).outcome, Outcome::kMet);
  EXPECT_EQ(verdict("memory-8", {memory(13'049), memory(10'000)}).outcome, Outcome::kMissed);
}

TEST(CostJudge, AKnownGapCoversOnlyItsOwnMiss) {
  const auto outcome = [](std::int64_t ours, const std::string& gap) {
    return verdict("subflows-2", {sample(ours), sample(1000)}, {parse_known_gap(gap)}).outcome;
  };
  EXPECT_EQ(outcome(2000, "subflows-2=dear"), Outcome::kKnownGap);
  EXPECT_EQ(outcome(2000, "subflows-2:cbbr+arp=dear"), Outcome::kKnownGap);
  EXPECT_EQ(outcome(2000, "subflows-2:cbbr_sbd+arp=dear"), Outcome::kMissed);
  EXPECT_EQ(outcome(2000, "subflows-8=dear"), Outcome::kMissed);
  EXPECT_EQ(outcome(1000, "subflows-2=dear"), Outcome::kMet);
}

TEST(CostJudge, NoGapExcusesARunThatDoesNotCount) {
  Sample broken = sample(1000);
  broken.reading.failure = "it fell back";
  Sample vague = sample(1000);
  vague.counts.unknown = 60;
  const std::vector<std::pair<std::vector<Sample>, std::string>> cases = {
      {{sample(1000)}, "was not run"},
      {{sample(1000), broken}, "it fell back"},
      {{sample(1000, 0), sample(1000)}, "delivered nothing"},
      {{sample(800, 800), sample(1000)}, "0.80 times stock's goodput"},
      {{sample(970'000), sample(1000)}, "the guest's clock"},
      {{vague, sample(1000)}, "have no owner"},
      {{sample(0), sample(1000)}, "have no owner"}};
  for (const auto& [samples, reason] : cases) {
    const Verdict result = verdict("subflows-2", samples, {parse_known_gap("subflows-2=dear")});
    EXPECT_EQ(result.outcome, Outcome::kMissed) << reason;
    EXPECT_THAT(result.note, HasSubstr(reason));
  }
}

TEST(CostRows, RefuseUnknownNames) {
  EXPECT_THROW(select({"subflows-3"}, {}), Error);
  EXPECT_THROW(select({}, {"bbr"}), Error);
  for (const char* gap : {"window", "window=", "widow=x", "window:=x", "window:lia=x", "=x"}) {
    EXPECT_THROW(parse_known_gap(gap), Error) << gap;
  }
}

TEST(CostRows, MatchStockToEachVariantOnlyAtAFullBottleneck) {
  std::vector<std::string> names;
  for (const auto& run : select({"rate-1", "subflows-2"}, {}).runs()) names.push_back(run.name());
  EXPECT_THAT(names, ElementsAre("subflows-2.cbbr+arp", "subflows-2.bbr@cbbr+arp",
                                 "subflows-2.cbbr_sbd+arp", "subflows-2.bbr@cbbr_sbd+arp",
                                 "rate-1.cbbr+arp", "rate-1.bbr", "rate-1.cbbr_sbd+arp"));
}

TEST(CostSample, AddsUpThePluginsCounts) {
  const Sample read = {parse_reading(to_text({.elapsed_ns = 400, .delivered_bytes = 50})),
                       parse_counts("10 100 1 2 f \n5 54 0 1 f \n30 0 0 3 f [mptcp_arp]\n")};
  EXPECT_EQ(read.counts.in_modules, 30);
  EXPECT_EQ(read.counts.sender_by_function.at("f").instructions, 15);
  EXPECT_EQ(read.counts.sender_by_function.at("f [mptcp_arp]").calls, 3);
  EXPECT_DOUBLE_EQ(read.per_byte(read.counts.sender), 0.9);
  EXPECT_DOUBLE_EQ(read.load(), 0.5);
  EXPECT_DOUBLE_EQ(read.reading.goodput_bps(), 1e9);
  EXPECT_EQ(read.reading.failure, "");
  EXPECT_EQ(parse_reading(to_text({.failure = "two\nlines"})).failure, "two\nlines");
  EXPECT_THROW(parse_counts("10 100 f\n"), Error);
  EXPECT_THROW(parse_reading(""), Error);
}

TEST(CostSample, WeighsTheSlabObjectsInUse) {
  EXPECT_EQ(slab_bytes_in("slabinfo - version: 2.1\n"
                          "# name <active_objs> <num_objs> <objsize>\n"
                          "kmalloc-512 3 8 512 8 1 : tunables 0 0 0\n"
                          "task_struct 9 12 2624 12 8 : tunables 0 0 0\n"
                          "a_modules_own 2 64 40 64 1 : tunables 0 0 0\n"),
            3 * 512 + 2 * 40);
  EXPECT_THROW(slab_bytes_in("kmalloc-512 many\n"), Error);
}

TEST(CostTables, ShowEachVerdictAndCountGapsAsSkipped) {
  const std::string text = verdict_table(
      {verdict("rate-1", {sample(1), sample(1)}), verdict("rate-2", {}),
       verdict("subflows-2", {sample(1500), sample(1000)}, {parse_known_gap("subflows-2=dear")})});
  EXPECT_THAT(text, HasSubstr("1.500 <= 1.05 x stock's instructions per byte: dear\n"));
  EXPECT_THAT(text, HasSubstr("FAIL  rate-2"));
  EXPECT_THAT(text, EndsWith("\n1 passed, 1 failed, 1 skipped\n"));
}

TEST(CostTables, ProfileStartsWithTheLargestDifferenceEitherWay) {
  Samples samples = {{"rate-1.cbbr+arp", sample(0)}, {"rate-1.bbr", sample(0, 2000)}};
  samples["rate-1.cbbr+arp"].counts.sender_by_function = {{"same", {900, 1}}, {"ours", {30, 2}}};
  samples["rate-1.bbr"].counts.sender_by_function = {{"same", {1800, 1}}, {"theirs", {100, 1}}};
  EXPECT_THAT(profile_tables(select({"rate-1"}, {}), samples, 2),
              EndsWith("    -50.0      0.0     50.0    0.000  theirs\n"
                       "    +30.0     30.0      0.0    2.000  ours\n\n"));
}

}  // namespace
}  // namespace cbbr::cost
