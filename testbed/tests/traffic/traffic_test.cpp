// SPDX-License-Identifier: GPL-2.0
#include <gmock/gmock.h>

#include "../support/throws.h"
#include "traffic/pattern.h"
#include "traffic/stream_flow.h"
#include "traffic/subflow_census.h"

namespace cbbr::test {
namespace {

using testing::HasSubstr;

constexpr std::uint16_t kPort = 5201;

cbbr::Run two_path_run() {
  cbbr::Run run;
  run.variant.cc = "cbbr";
  run.setup.duration_s = 10;
  run.setup.paths.resize(2);
  run.setup.paths[1].background = {{"cubic", 1, 5}};
  return run;
}

TcpSocket subflow(int path, const std::string& cc, std::uint16_t port = kPort) {
  return {client_address(4, path), 40000, server_address(4), port, true, cc};
}

std::string verdict(const cbbr::Run& run, const std::vector<TcpSocket>& sockets) {
  const std::vector<FlowPlan> flows = plan_flows(run, kPort);
  SubflowCensus census(run.setup, flows);
  census.record(Node::kClient, sockets);
  return error_of([&] { census.verify(); });
}

TEST(Pattern, IsTheSameHoweverItIsCut) {
  const Pattern pattern(1);
  std::vector<char> stream(10000);
  pattern.fill(0, stream);
  for (size_t offset = 0; offset < 20; ++offset) {
    EXPECT_EQ(pattern.first_mismatch(offset, std::span(stream).subspan(offset, 9000 + offset)),
              std::nullopt);
  }
}

TEST(Pattern, NoticesChangedMovedAndForeignBytes) {
  const Pattern pattern(1);
  std::vector<char> stream(10000);
  pattern.fill(3, stream);
  EXPECT_NE(pattern.first_mismatch(3 + (std::uint64_t{1} << 32), stream), std::nullopt);
  EXPECT_NE(Pattern(2).first_mismatch(3, stream), std::nullopt);
  stream[9999] ^= 1;
  EXPECT_EQ(pattern.first_mismatch(3, stream), 10002);
}

TEST(Pieces, MessagesArePacedUntilTheEnd) {
  cbbr::Setup setup;
  setup.duration_s = 1;
  setup.workload = {.kind = WorkloadKind::kMessages, .size_bytes = 1000, .rate_bps = 32000};
  EXPECT_EQ(piece_of(setup, 0, 3), (Piece{0.75, 1000}));
  EXPECT_EQ(piece_of(setup, 0, 4), std::nullopt);
  EXPECT_EQ(piece_of(setup, 0.5, 1), (Piece{0.75, 1000}));
  EXPECT_EQ(piece_of(setup, 0.5, 2), std::nullopt);
}

TEST(Pieces, SlowBulkOpensUpOnTime) {
  cbbr::Setup setup;
  setup.workload = {.rate_bps = 8e5, .slow_until_s = 2};
  EXPECT_EQ(piece_of(setup, 0, 100), (Piece{1, 1000}));
  EXPECT_EQ(piece_of(setup, 0, 1'000'000).value().due_s, 2);
}

TEST(FlowPlan, TheSeedShiftsBackgroundStartsALittle) {
  cbbr::Run run = two_path_run();
  const double first_s = plan_flows(run, kPort).at(1).start_s;
  EXPECT_NEAR(first_s, 1.01, 0.01);
  EXPECT_EQ(plan_flows(run, kPort).at(1).start_s, first_s);
  ++run.seed;
  EXPECT_NE(plan_flows(run, kPort).at(1).start_s, first_s);
}

TEST(FlowPlan, OnlyTheSenderUnderTestSelectsAsTheScenarioSays) {
  cbbr::Run run = two_path_run();
  run.setup.direction = Direction::kDownload;
  run.setup.cc_selection = CcSelection::kListener;
  run.setup.receive_buffer_bytes = 4096;
  const std::vector<FlowPlan> flows = plan_flows(run, kPort);
  const auto policy = [&](size_t flow, Node host) {
    return socket_policy(run.setup, flows.at(flow), host, MptcpStack::kV094);
  };
  EXPECT_EQ(policy(0, Node::kServer).cc_moment, CcMoment::kOnNewSocket);
  EXPECT_EQ(policy(0, Node::kClient).cc_moment, CcMoment::kNever);
  EXPECT_EQ(policy(0, Node::kClient).receive_buffer_bytes, 4096);
  EXPECT_EQ(policy(0, Node::kClient).transport, Transport::kMptcpV094);
  EXPECT_EQ(policy(1, Node::kClient).receive_buffer_bytes, 0);
  EXPECT_EQ(policy(1, Node::kClient).transport, Transport::kTcp);
}

TEST(FlowPlan, ConnectionsAreStaggeredAsFarAsTheDurationAllows) {
  cbbr::Run run = two_path_run();
  run.setup.workload = {.connections = 64, .stagger_s = 3};
  const std::vector<FlowPlan> flows = plan_flows(run, kPort);
  ASSERT_EQ(flows.size(), 5U);
  EXPECT_EQ(flows[3].start_s, 9);
  EXPECT_TRUE(flows[4].background);
  EXPECT_EQ(flows[4].port, kPort + 4);
}

TEST(FlowPlan, OnlyTheReceiverUnderTestIsBusy) {
  cbbr::Run run = two_path_run();
  run.setup.workload.read_every_s = 0.002;
  const std::vector<FlowPlan> flows = plan_flows(run, kPort);
  const auto period_ns = [&](size_t flow, Node host) {
    return socket_policy(run.setup, flows.at(flow), host, MptcpStack::kMainline).read_every_ns;
  };
  EXPECT_EQ(period_ns(0, Node::kServer), 2'000'000);
  EXPECT_EQ(period_ns(0, Node::kClient), 0);
  EXPECT_EQ(period_ns(1, Node::kServer), 0);
}

TEST(FlowPlan, AFlowOnTheWayBackIsSentByTheReceiverAndMovesNoOther) {
  cbbr::Run run = two_path_run();
  const double forward_start_s = plan_flows(run, kPort).at(1).start_s;
  run.setup.paths[0].back_background = {{"reno", 0, 10}};
  const std::vector<FlowPlan> flows = plan_flows(run, kPort);
  EXPECT_EQ(flows.at(1).start_s, forward_start_s);
  EXPECT_EQ(sender_of(run.setup, flows.at(1)), Node::kClient);
  EXPECT_EQ(sender_of(run.setup, flows.at(2)), Node::kServer);
}

TEST(Census, JudgesAFlowOnTheWayBackAtItsOwnSender) {
  cbbr::Run run = two_path_run();
  run.setup.paths[0].back_background = {{"reno", 0, 10}};
  const std::vector<FlowPlan> flows = plan_flows(run, kPort);
  SubflowCensus census(run.setup, flows);
  census.record(Node::kServer,
                {{server_address(4), kPort + 2, client_address(4, 0), 40000, true, "cubic"}});
  census.record(Node::kClient,
                {subflow(0, "cbbr"), subflow(1, "cbbr"), subflow(0, "reno", kPort + 2)});
  EXPECT_THAT(error_of([&] { census.verify(); }),
              HasSubstr("background 1 on the way back of path 1 ran cubic instead of reno"));
}

TEST(Census, ASeriesMustJoinAPathThatIsAlwaysAlive) {
  cbbr::Run run = two_path_run();
  run.setup.workload.kind = WorkloadKind::kObjects;
  EXPECT_THAT(verdict(run, {subflow(0, "cbbr")}), HasSubstr("never had a subflow on path 2"));
  run.setup.paths[1].link.steps = {{5, {.loss = 1}}};
  EXPECT_EQ(verdict(run, {subflow(0, "cbbr"), subflow(0, "cbbr")}), "no error");
  run.setup.workload.keep_connection = true;
  EXPECT_THAT(verdict(run, {subflow(0, "cbbr")}), HasSubstr("never had a subflow on path 2"));
}

TEST(Census, ASmallDownloadOnV094NeedNotJoin) {
  cbbr::Run run = two_path_run();
  run.setup.direction = Direction::kDownload;
  const std::vector<FlowPlan> flows = plan_flows(run, kPort);
  const auto is_complete = [&](std::uint64_t bytes, MptcpStack stack) {
    SubflowCensus census(run.setup, flows);
    census.record(Node::kServer,
                  {{server_address(4), kPort, client_address(4, 0), 40000, true, "cbbr"}});
    census.note_received(flows[0], bytes, stack);
    return census.complete();
  };
  EXPECT_TRUE(is_complete(10'000, MptcpStack::kV094));
  EXPECT_FALSE(is_complete(100'000, MptcpStack::kV094));
  EXPECT_FALSE(is_complete(10'000, MptcpStack::kMainline));
  run.setup.workload.request_bytes = 1;
  EXPECT_FALSE(is_complete(10'000, MptcpStack::kV094));
}

TEST(Census, AFewOfManyConnectionsMayFailToJoin) {
  cbbr::Run run = two_path_run();
  run.setup.workload.connections = 3;
  std::vector<TcpSocket> sockets = {subflow(0, "cbbr"), subflow(0, "cbbr", kPort + 1),
                                    subflow(0, "cbbr", kPort + 2), subflow(1, "cbbr")};
  EXPECT_THAT(verdict(run, sockets), HasSubstr("connection 2 never had a subflow on path 2"));
  sockets.push_back(subflow(1, "cbbr", kPort + 1));
  EXPECT_EQ(verdict(run, sockets), "no error");
}

TEST(Census, AcceptsOneRightSubflowOnEachPath) {
  EXPECT_EQ(verdict(two_path_run(),
                    {subflow(0, "cbbr"), subflow(1, "cbbr"), subflow(1, "cubic", kPort + 1)}),
            "no error");
}

TEST(Census, RefusesAMissingSubflowUnlessItsPathStartsDead) {
  cbbr::Run run = two_path_run();
  EXPECT_THAT(verdict(run, {subflow(0, "cbbr")}), HasSubstr("never had a subflow on path 2"));
  run.setup.paths[1].link.shape.loss = 1;
  EXPECT_EQ(verdict(run, {subflow(0, "cbbr")}), "no error");
}

TEST(Census, RefusesAnotherAlgorithm) {
  EXPECT_THAT(verdict(two_path_run(), {subflow(0, "cbbr"), subflow(1, "cubic")}),
              HasSubstr("ran cubic instead of cbbr on path 2"));
  EXPECT_THAT(verdict(two_path_run(),
                      {subflow(0, "cbbr"), subflow(1, "cbbr"), subflow(1, "cbbr", kPort + 1)}),
              HasSubstr("background 1 on path 2 ran cbbr instead of cubic"));
}

TEST(Census, RefusesExtraSubflows) {
  cbbr::Run run = two_path_run();
  EXPECT_THAT(verdict(run, {subflow(0, "cbbr"), subflow(1, "cbbr"), subflow(1, "cbbr")}),
              HasSubstr("2 subflows on path 2 instead of 1"));
  run.variant.paths = {0};
  EXPECT_THAT(verdict(run, {subflow(0, "cbbr"), subflow(1, "cbbr")}),
              HasSubstr("1 subflows on path 2 instead of 0"));
}

}  // namespace
}  // namespace cbbr::test
