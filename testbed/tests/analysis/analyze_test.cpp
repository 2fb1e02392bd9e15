// SPDX-License-Identifier: GPL-2.0
// Flows, paths, round-trip times and flags.
#include "analysis/analyze.h"

#include "analysis/connection_table.h"
#include "capture_fixture.h"
#include "support/error.h"

namespace cbbr::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

class AnalyzeTest : public CaptureTest {
 protected:
  // A packet and its ACK every 2 ms for a second; each packet echoes the ACK of an RTT before.
  static void stream(SyntheticConnection& connection, double from_s, double rtt_s,
                     int64_t& offset) {
    for (int i = 0; i < 500; ++i, offset += 1000) {
      const double time_s = from_s + i * 0.002;
      connection.echo(0, time_s - rtt_s);
      connection.send(time_s, 0, offset, 1000);
      connection.ack(time_s, 0, offset + 1000, offset + 1000);
    }
  }
};

TEST_F(AnalyzeTest, RttFollowsTheQueue) {
  SyntheticConnection connection = connect(1);
  int64_t offset = 0;
  stream(connection, 1, 0.05, offset);
  stream(connection, 2, 0.05, offset);
  stream(connection, 3, 0.12, offset);
  input_.warmup_s = 1;
  analyze();
  EXPECT_NEAR(value("rtt_min"), 0.05, 1e-6);
  EXPECT_NEAR(value("rtt_p50", 0), 0.05, 3e-4);
  EXPECT_NEAR(value("rtt_p95"), 0.12, 5e-4);
  EXPECT_NEAR(metric(measured_, {.name = "rtt_mean", .from_s = 3.2}), 0.12, 1e-6);
}

TEST_F(AnalyzeTest, RttLeavesOutTheSendersIdleTime) {
  SyntheticConnection connection = connect(1);
  connection.send(1, 0, 0, 1000);
  connection.ack(1, 0, 1000, 1000);
  connection.echo(0, 1);
  connection.send(3, 0, 1000, 1000);
  analyze();
  EXPECT_NEAR(value("rtt_p99"), 0.01, 1e-6) << "only the handshake's sample is good";
}

TEST_F(AnalyzeTest, AtTheSenderOnlyAcksDeliver) {
  SyntheticConnection connection = connect(1, {.captured_at_sender = true});
  connection.send(1, 0, 0, 1000);
  connection.send(1, 0, 1000, 1000);
  connection.ack(1.05, 0, 1000, 1000);
  EXPECT_THAT(analyze().warnings, ElementsAre(HasSubstr("captured at the sender")));
  EXPECT_EQ(value("delivered_bytes"), 1000);
  EXPECT_NEAR(value("rtt_min"), 0.01, 1e-6);
  EXPECT_EQ(evaluate_metric(measured_, {"ofo_mean"}), std::nullopt);
}

TEST_F(AnalyzeTest, ASendersOwnAnswerToTheSynIsNoRoundTrip) {
  SyntheticConnection connection = connect(2, {.server_sends = true, .captured_at_sender = true});
  connection.send(1, 0, 0, 1000);
  connection.ack(1.05, 0, 1000, 1000);
  analyze();
  EXPECT_NEAR(value("rtt_min"), 0.01, 1e-6);
}

TEST_F(AnalyzeTest, FindsExpectedFlowsByPortAndPathsByAddress) {
  SyntheticConnection control = connect(1, {.client_port = 39999, .sender_key = 5});
  SyntheticConnection data = connect(2);
  SyntheticConnection other = connect(1, {.protocol = Protocol::kTcp, .port = 5300});
  control.send(1, 0, 0, 100);
  data.send(1, 0, 0, 1000);
  data.send(1, 1, 1000, 500);
  other.send(1, 0, 0, 700);
  other.send(1.99, 0, 0, 300);
  input_.duration_s = 2;
  input_.warmup_s = 1;
  input_.paths = {{"wifi", {"10.0.1.1"}}, {"lte", {"10.0.0.1"}}};
  input_.flows = {{"neighbour", 5300, true, "bbr", 0}, {"ours", 5201}};

  ASSERT_EQ(analyze().flows.size(), 2U);
  EXPECT_EQ(measured_.flows[0].name, "ours");
  EXPECT_THAT(measured_.flows[0].paths.at(0).subflows,
              ElementsAre("10.0.1.1:40000 > 10.0.9.9:5201"));
  EXPECT_EQ(value("wire_bytes", 0), 500);
  EXPECT_EQ(value("wire_bytes", 1), 1000);
  EXPECT_EQ(value("subflows"), 2);
  EXPECT_NEAR(value("background_goodput", 0), 8000, 100);
  EXPECT_NEAR(value("T"), 8000, 100);
  EXPECT_EQ(evaluate_metric(measured_, {"background_goodput", 1}), std::nullopt);
}

TEST_F(AnalyzeTest, AMissingFlowIsAnError) {
  connect(1).send(1, 0, 0, 1000);
  input_.flows = {{"ours", 6000}};
  EXPECT_THAT([&] { analyze(); }, ThrowsMessage<Error>(HasSubstr("port 6000 (ours)")));
}

TEST_F(AnalyzeTest, FlagsDropsAndAnApplicationThatReadMore) {
  connect(1).send(1, 0, 0, 1000);
  input_.flows = {{.name = "ours", .server_port = 5201, .application_bytes = 1005}};
  EXPECT_THAT(analyze().flags, IsEmpty());
  input_.flows[0].application_bytes = 1020;
  input_.captures[0].dropped_packets = 3;
  EXPECT_THAT(analyze().flags, ElementsAre(HasSubstr("dropped 3"), HasSubstr("read 1020 bytes")));
}

TEST_F(AnalyzeTest, WarnsOfSubflowsWhoseHandshakeIsMissing) {
  SyntheticConnection connection = connect(2);
  writer().close();
  use_format({});
  connection.send_at(1, 0, 5000, 1000, Map{5000, 9000, 1000});
  EXPECT_THAT(analyze().warnings, Contains(HasSubstr("began before the capture")));
  EXPECT_EQ(value("delivered_bytes"), 1000);
}

TEST_F(AnalyzeTest, ReusedPortsMakeANewConnection) {
  connect(1, {.protocol = Protocol::kTcp}).send(0.01, 0, 0, 1000);
  connect(1, {.protocol = Protocol::kTcp, .first_sequence = 900'000}).send(1, 0, 0, 1200);
  EXPECT_EQ(analyze().flows.size(), 2U);
  EXPECT_EQ(value("delivered_bytes"), 1200);
}

TEST_F(AnalyzeTest, ALargeConnectionSurvivesACrowdOfSmallOnes) {
  SyntheticConnection large = connect(2);
  large.send(0.1, 0, 0, 1000);
  for (size_t i = 0; i < 2 * ConnectionTable::kMostConnections; ++i) {
    SyntheticConnection small(
        writer(),
        {.protocol = Protocol::kTcp, .port = 80, .client_port = static_cast<uint16_t>(1024 + i)});
    small.open_subflow(1, 0);
    small.send(1, 0, 0, 1);
  }
  large.send(2, 1, 1000, 1000);
  EXPECT_EQ(analyze().flows.size(), 1U);
  EXPECT_EQ(value("delivered_bytes"), 2000);
}

TEST_F(AnalyzeTest, AComebackEndsWithDataThatNoOtherPathCarries) {
  SyntheticConnection connection = connect(2);
  connection.send(0.5, 1, 0, 1000);
  connection.send(1, 0, 1000, 1000);
  connection.send(5, 1, 1000, 1000);  // A duplicate, and the first ACK.
  connection.ack(5.01, 1, 2000, 2000);
  connection.send(5.2, 1, 2000, 1000);  // A redundant copy that wins the race.
  connection.send(5.3, 0, 2000, 1000);
  connection.send(5.7, 1, 3000, 1000);
  analyze();
  EXPECT_NEAR(value("comeback_time", 1), 0.69, 1e-9);
  EXPECT_EQ(evaluate_metric(measured_, {"comeback_time", 1, 0, 4}), std::nullopt);
}

TEST_F(AnalyzeTest, UtilisationCountsHeadersAndSharedLinks) {
  SyntheticConnection connection = connect(2);
  connection.send(1.5, 0, 0, 918);  // With 82 bytes of headers.
  input_.warmup_s = 1;
  input_.duration_s = 3;
  input_.paths = {{"a", {"10.0.0.1"}}, {"b", {"10.0.1.1"}}};
  input_.links = {{{0}, {{0, 16'000}}}, {{1}, {{0, 16'000}}}, {{0, 1}, {{0, 1e9}, {2, 8000}}}};
  analyze();
  EXPECT_NEAR(value("utilisation", 0), 1000.0 / (2000 + 1000), 1e-9);
  EXPECT_NEAR(value("utilisation"), 1000.0 / (4000 + 1000), 1e-9);
  EXPECT_EQ(measured_.paths[1].bottleneck.at(15), 1);
  EXPECT_EQ(measured_.paths[1].bottleneck.at(25), 0);
}

TEST_F(AnalyzeTest, ReadsATraceByColumnName) {
  connect(2).send(1, 0, 0, 1000);
  input_.trace = folder_.path() / "trace";
  write_file(*input_.trace,
             "@ 1700000000500000000\n"
             "conn extra remote local bw_bps srtt_us alpha group role late_copies\n"
             "1 x 10.0.9.9:5201 10.0.1.1:40000 2000000 50000 -0.25 3 redundant 0.125\n"
             "2 x 10.0.9.9:5201 10.0.1.1:39999 1 1 1 1 active 0\n"
             "1 x 10.0.9.9:5201 10.0.0.1:40000 20");
  ASSERT_EQ(analyze().traces.size(), 1U);
  const SubflowTrace& trace = measured_.traces[0];
  EXPECT_EQ(trace.path, 1U);
  EXPECT_THAT(trace.time_s, ElementsAre(0.5));
  EXPECT_THAT(trace.bandwidth_bps, ElementsAre(2e6));
  EXPECT_THAT(trace.srtt_s, ElementsAre(0.05));
  EXPECT_THAT(trace.alpha, ElementsAre(-0.25));
  EXPECT_THAT(trace.late_copies, ElementsAre(0.125));
  EXPECT_THAT(trace.role, ElementsAre("redundant"));
}

}  // namespace
}  // namespace cbbr::test
