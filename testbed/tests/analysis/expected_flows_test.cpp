// SPDX-License-Identifier: GPL-2.0
// Flows that are made of many connections, or that go the other way.
#include "analysis/connection_table.h"
#include "capture_fixture.h"

namespace cbbr::test {
namespace {

class SeriesTest : public CaptureTest {
 protected:
  SeriesTest() {
    input_.flows = {{.name = "objects", .server_port = 5201, .series = true}};
    input_.duration_s = 10;
  }

  SyntheticConnection next(double time_s, size_t subflows, ConnectionSpec spec = {}) {
    ++connections_;
    spec.client_port += connections_;
    spec.sender_key += connections_;
    SyntheticConnection connection(writer(), spec);
    for (size_t i = 0; i < subflows; ++i) connection.open_subflow(time_s, 0);
    return connection;
  }

 private:
  uint16_t connections_ = 0;
};

TEST_F(SeriesTest, AllConnectionsCountAndSoDoesACopyThatComesAfterItsOwn) {
  SyntheticConnection first = next(0, 2);
  first.send(1, 0, 0, 1000);
  SyntheticConnection second = next(2, 1);
  first.send(2.5, 1, 0, 1000);
  second.send(3, 0, 0, 2000);
  EXPECT_EQ(analyze().flows.at(0).mptcp_version, 1);
  EXPECT_EQ(value("delivered_bytes"), 3000);
  EXPECT_EQ(value("duplicate_bytes", 1), 1000);
  EXPECT_EQ(value("duplicate_bytes", 0), 0);
  EXPECT_EQ(value("subflows"), 3);
}

TEST_F(SeriesTest, MayBePlainTcp) {
  for (int i = 0; i < 3; ++i) next(i, 1, {.protocol = Protocol::kTcp}).send(i + 0.5, 0, 0, 1000);
  analyze();
  EXPECT_EQ(value("delivered_bytes"), 3000);
  EXPECT_EQ(value("duplicate_bytes"), 0);
}

TEST_F(SeriesTest, TheEndOfOneConnectionDoesNotHideThatTheNextHangs) {
  SyntheticConnection first = next(0, 1);
  first.send_at(1, 0, 0, 1000, Map{0, 0, 1000, true});
  SyntheticConnection second = next(2, 1);
  second.send_at(3, 0, 1000, 1000, Map{1000, 1000, 1000});
  first.send_at(4, 0, 0, 1000, Map{0, 0, 1000, true});
  first.ack(4, 0, 1000, 1001);
  analyze();
  EXPECT_EQ(value("delivered_bytes"), 1000);
  EXPECT_NEAR(value("stall"), 9, 1e-9);
}

TEST_F(SeriesTest, OneFallbackShowsInTheWhole) {
  next(0, 1).send(0.5, 0, 0, 1000);
  next(1, 1, {.server_speaks_mptcp = false}).send(1.5, 0, 0, 1000);
  next(2, 1).send(2.5, 0, 0, 1000);
  EXPECT_EQ(analyze().flows.at(0).mptcp_version, std::nullopt);
}

TEST_F(SeriesTest, MayHaveMoreConnectionsThanAreRemembered) {
  constexpr int kCount = 2 * ConnectionTable::kMostConnections;
  for (int i = 0; i < kCount; ++i) next(i * 0.001, 1).send(i * 0.001, 0, 0, 100);
  analyze();
  EXPECT_EQ(value("delivered_bytes"), 100 * kCount);
}

using BackFlowTest = CaptureTest;

TEST_F(BackFlowTest, CountsWhatIsAcknowledgedAndOnlyInItsOwnMetric) {
  input_.paths = {{"path 1", {"10.0.0.1"}}};
  input_.flows = {
      {.name = "connection", .server_port = 5201},
      {.name = "back", .server_port = 5202, .background = true, .cc = "bbr", .back = true}};
  input_.duration_s = 2;
  SyntheticConnection connection = connect(1);
  SyntheticConnection back =
      connect(1, {.protocol = Protocol::kTcp, .server_sends = true, .port = 5202});
  connection.send(1, 0, 0, 1000);
  back.send(1.2, 0, 0, 50000);
  back.ack(1.5, 0, 20000);
  EXPECT_THAT(analyze().warnings, testing::IsEmpty());
  EXPECT_DOUBLE_EQ(value("back_background_total", 0), 20000 * 8 / 2.0);
  for (const char* name : {"T", "background_goodput", "background_total", "jain_all"}) {
    EXPECT_EQ(evaluate_metric(measured_, {name}), std::nullopt) << name;
  }
  EXPECT_EQ(value_at(measured_.paths.at(0).frame_bytes, 12), 0);
}

}  // namespace
}  // namespace cbbr::test
