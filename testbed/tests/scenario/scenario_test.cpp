// SPDX-License-Identifier: GPL-2.0
#include "samples.h"

namespace cbbr {
namespace {

using samples::kPath;
using samples::parse;
using samples::setup_of;

Link link_with(const std::string& keys) { return setup_of(kPath + keys).paths.at(0).link; }

TEST(Scenario, FillsInTheDefaults) {
  const Scenario scenario = parse("[[path]]\nrate = '100Mbit'\ndelay = '25ms'");
  EXPECT_EQ(scenario.name, "s");
  EXPECT_EQ(scenario.seeds, std::vector<std::uint32_t>{1});
  EXPECT_EQ(scenario.variants.at(0).name, "cbbr+arp");
  ASSERT_EQ(scenario.cases.size(), 1U);

  cbbr::Setup expected;
  expected.duration_s = 30;
  expected.warmup_s = 5;
  expected.paths.emplace_back().link.shape = {
      .rate_bps = 1e8, .delay_s = 0.025, .buffer_bytes = 625'000};
  EXPECT_EQ(scenario.cases[0].setup, expected);
}

TEST(Scenario, ReadsTheSocketsAndTheWorkload) {
  const auto setup = setup_of(
      "direction = 'download'\ncc_selection = 'listener'\nip = 6\nfirst_path = 2\nfq = true\n"
      "unprivileged = true\ntrace = true\nreceive_buffer = '256kB'\nwarmup = '2s'\n"
      "workload = { rate = '1Mbit', slow_until = '20s', connections = 2 }\n" +
      std::string(kPath) + "count = 2");
  EXPECT_EQ(setup.direction, Direction::kDownload);
  EXPECT_EQ(setup.cc_selection, CcSelection::kListener);
  EXPECT_EQ(setup.ip_version, 6);
  EXPECT_EQ(setup.first_path, 1);
  EXPECT_TRUE(setup.fq && setup.unprivileged && setup.trace);
  EXPECT_EQ(setup.receive_buffer_bytes, 256'000);
  EXPECT_EQ(setup.warmup_s, 2);
  EXPECT_EQ(setup.workload, (Workload{WorkloadKind::kBulk, 0, 1e6, 20, 2}));
}

TEST(Scenario, ATransferHasNoWarmup) {
  const auto setup =
      setup_of("workload = { kind = 'transfer', size = '1MB' }\n" + std::string(kPath));
  EXPECT_EQ(setup.workload.size_bytes, 1'000'000);
  EXPECT_EQ(setup.warmup_s, 0);
}

TEST(Scenario, TakesABufferInAnyOfFourUnits) {
  EXPECT_EQ(link_with("buffer = '0.5 BDP'").shape.buffer_bytes, 62'500);
  EXPECT_EQ(link_with("buffer = '10ms'").shape.buffer_bytes, 25'000);
  EXPECT_EQ(link_with("buffer = '10 packets'").shape.buffer_bytes, 15'000);
  EXPECT_EQ(link_with("buffer = '64kB'").shape.buffer_bytes, 64'000);
  EXPECT_EQ(link_with("buffer = '0.01 BDP'").shape.buffer_bytes, 6'000);
}

TEST(Scenario, ReadsWhatElseIsOnAPath) {
  const Path path = setup_of(std::string(kPath) + kPath +
                             "backup = true\npolicer = { rate = '4Mbit' }\n"
                             "background = [1, { cc = 'cubic', start = '5s', stop = '9s' }]")
                        .paths.at(1);
  EXPECT_TRUE(path.backup);
  EXPECT_EQ(path.policer, (Policer{4e6, 50'000}));
  EXPECT_EQ(path.background, (std::vector<BackgroundFlow>{{"bbr", 0, 30}, {"cubic", 5, 9}}));
}

TEST(Scenario, ABottlenecksBdpSpansThePathsThatCrossIt) {
  const auto setup = setup_of(
      "bottleneck = [{ name = 'unused', rate = '1Mbit' }, { name = 'core', rate = '8Mbit', "
      "rtt = '10ms', change = { at = '9s', rate = '16Mbit' } }]\n"
      "path = [{ via = 'core', rtt = '20ms' }, { via = 'core', rtt = '60ms' }, "
      "{ via = '', rate = '1Mbit', rtt = '9ms' }]");
  ASSERT_EQ(setup.bottlenecks.size(), 1U);
  EXPECT_EQ(setup.bottlenecks[0].link.shape.buffer_bytes, 50'000);
  EXPECT_EQ(setup.bottlenecks[0].link.at(9).rate_bps, 16e6);
  EXPECT_EQ(setup.paths[1].bottleneck, 0);
  EXPECT_EQ(setup.paths[1].link.shape.rate_bps, 64e6);
  EXPECT_FALSE(setup.paths[2].bottleneck);
}

TEST(Changes, AStepKeepsWhatItDoesNotName) {
  const Link link = link_with("change = { at = '10s', loss = '100%' }");
  Shape expected = link.shape;
  expected.loss = 1;
  EXPECT_EQ(link.steps, (std::vector<Step>{{10, expected}}));
}

TEST(Changes, AnOutageDoesNotDisturbARamp) {
  const Link link = link_with(
      "change = [{ at = '10s', until = '20s', rate = '10Mbit' },"
      "          { at = '12s', for = '1s', link = 'down' }]");
  EXPECT_EQ(link.at(10).rate_bps, 20e6);
  EXPECT_EQ(link.at(12.5).rate_bps, 17.5e6);
  EXPECT_EQ(link.at(20).rate_bps, 10e6);
  EXPECT_FALSE(link.at(12.5).up);
  EXPECT_TRUE(link.at(13).up);
  EXPECT_EQ(link.steps.size(), 100U);
}

TEST(Changes, ARepeatedOutageGoesBackToTheLossBeforeIt) {
  const Link link =
      link_with("loss = '3%'\nchange = { at = '9s', for = '1s', every = '10s', loss = '100%' }");
  std::vector<std::pair<double, double>> losses;
  losses.reserve(link.steps.size());
  for (const Step& step : link.steps) losses.emplace_back(step.at_s, step.shape.loss);
  EXPECT_EQ(losses, (decltype(losses){{9, 1}, {10, 0.03}, {19, 1}, {20, 0.03}, {29, 1}}));
}

TEST(Variants, AreNamedForWhatTheyRun) {
  const auto variants = parse(std::string(kPath) +
                              "[[variant]]\ncc = 'LIA'\nscheduler = 'minRTT'\n"
                              "[[variant]]\ncc = 'cbbr'\ntcp_path = 1\n"
                              "[[variant]]\ncc = 'mine'\nscheduler = 'blest'\ncustom = true\n"
                              "[[variant]]\ncc = 'cbbr'\nscheduler = 'arp'\nas_published = true\n"
                              "modules.mptcp_arp.rtt_weight = 0")
                            .variants;
  EXPECT_EQ(variants[0].name, "lia");
  EXPECT_EQ(variants[0].scheduler, "default");
  EXPECT_EQ(variants[1].name, "tcp-cbbr");
  EXPECT_EQ(variants[1].tcp_path, 0);
  EXPECT_EQ(variants[2].name, "mine+blest");
  EXPECT_EQ(variants[3].name, "cbbr+arp-published");
  EXPECT_EQ(variants[3].module_parameters,
            (std::vector<ModuleParameter>{{"mptcp_cbbr", "as_published", "1"},
                                          {"mptcp_arp", "as_published", "1"},
                                          {"mptcp_arp", "rtt_weight", "0"}}));
}

}  // namespace
}  // namespace cbbr
