// SPDX-License-Identifier: GPL-2.0
// What the receiver could deliver when, and which bytes were copies.
#include <algorithm>
#include <numeric>
#include <random>

#include "capture_fixture.h"

namespace cbbr::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class ReassemblyTest : public CaptureTest {
 protected:
  double delivered_by(double time_s) const {
    return metric(measured_, {.name = "delivered_bytes", .to_s = time_s});
  }
};

TEST_F(ReassemblyTest, AMappingMaySpanPacketsOrRepeatOnEach) {
  SyntheticConnection connection = connect(2);
  const Map once{0, 0, 3000};
  const Map repeated{0, 3000, 3000};
  for (int64_t i = 0; i < 3; ++i) {
    connection.send_at(1, 0, i * 1000, 1000, i == 0 ? std::optional(once) : std::nullopt);
    connection.send_at(1, 1, i * 1000, 1000, repeated);
  }
  EXPECT_THAT(analyze().flags, IsEmpty());
  EXPECT_EQ(value("delivered_bytes"), 6000);
  EXPECT_EQ(value("duplicate_bytes"), 0);
}

TEST_F(ReassemblyTest, DataWaitsForAMappingThatWasLost) {
  SyntheticConnection connection = connect(1);
  connection.send_at(1, 0, 1000, 1000, std::nullopt);
  connection.send_at(2, 0, 0, 1000, Map{0, 0, 2000});
  EXPECT_THAT(analyze().flags, IsEmpty());
  EXPECT_EQ(delivered_by(1.9), 0);
  EXPECT_EQ(value("delivered_bytes"), 2000);
}

TEST_F(ReassemblyTest, DataThatStillWaitsForItsMappingIsNoFaultOfTheCapture) {
  SyntheticConnection connection = connect(1);
  connection.send(1, 0, 0, 1000);
  connection.send_at(2, 0, 2000, 1000, std::nullopt);
  EXPECT_THAT(analyze().flags, IsEmpty());
}

TEST_F(ReassemblyTest, AMappingMayFollowItsFirstBytes) {
  SyntheticConnection connection = connect(1);
  connection.send(0.5, 0, 0, 1000);
  connection.send_at(1, 0, 1000, 1000, std::nullopt);
  connection.send_at(2, 0, 2000, 1000, Map{1000, 1000, 2000});
  EXPECT_THAT(analyze().flags, IsEmpty());
  EXPECT_EQ(value("delivered_bytes"), 3000);
}

TEST_F(ReassemblyTest, BytesThatWaitForTheirMappingCountWhereTheyArrived) {
  SyntheticConnection connection = connect(2);
  connection.send(0.5, 0, 0, 3000);
  connection.send_at(1, 1, 100, 4900, std::nullopt);
  connection.send_at(2, 1, 0, 100, Map{0, 0, 5000});
  input_.duration_s = 3;
  analyze();
  EXPECT_EQ(metric(measured_, {"duplicate_share", 1, 1.5}), 1);
  EXPECT_EQ(metric(measured_, {"new_data_rate", 1, 1.5}), 0);
  EXPECT_DOUBLE_EQ(metric(measured_, {"duplicate_share", 1, 0, 1.5}), 2900.0 / 4900);
}

TEST_F(ReassemblyTest, VersionOneMapsItsFirstDataWithTheKeys) {
  SyntheticConnection connection = connect(1);
  connection.send_with_keys(1, 37);
  connection.send(1, 0, 37, 1000);
  EXPECT_EQ(analyze().flows.at(0).mptcp_version, 1);
  EXPECT_EQ(value("delivered_bytes"), 1037);
}

TEST_F(ReassemblyTest, TellsRetransmissionsFromDuplicates) {
  SyntheticConnection connection = connect(2);
  connection.send(1, 0, 0, 1000);
  connection.send_at(1.1, 0, 0, 1000, Map{0, 0, 1000});  // A needless retransmission.
  connection.send(1.2, 1, 500, 1000);                    // Half of it is a duplicate.
  connection.send(1.3, 1, 500, 200);                     // And this subflow repeats itself.
  input_.duration_s = 2;
  analyze();
  EXPECT_EQ(value("wire_bytes", 0), 2000);
  EXPECT_EQ(value("duplicate_bytes", 0), 0);
  EXPECT_EQ(value("repeated_bytes", 0), 0);
  EXPECT_EQ(value("duplicate_bytes", 1), 700);
  EXPECT_EQ(value("repeated_bytes", 1), 200);
  EXPECT_DOUBLE_EQ(value("new_data_rate", 1), 500 * 8 / 2.0);
  EXPECT_DOUBLE_EQ(value("duplicate_share"), 700.0 / 3200);
  EXPECT_EQ(value("delivered_bytes"), 1500);
}

TEST_F(ReassemblyTest, AHoleInASubflowHoldsBackDataThatIsNextInOrder) {
  SyntheticConnection connection = connect(2);
  const int64_t lost = connection.lose(0, 1000);
  connection.send(1, 1, 0, 1000);
  connection.send(1, 0, 1000, 1000);
  connection.send_at(1.5, 0, lost, 1000, Map{lost, 0, 1000});
  input_.duration_s = 2;
  analyze();
  EXPECT_EQ(delivered_by(1.4), 1000);
  EXPECT_EQ(delivered_by(1.6), 2000);
  EXPECT_NEAR(value("ofo_mean"), 0.5 / 2, 1e-9);
}

TEST_F(ReassemblyTest, PlainTcpQueuesBehindALoss) {
  SyntheticConnection connection = connect(1, {.protocol = Protocol::kTcp});
  connection.send(1, 0, 0, 1000);
  const int64_t lost = connection.lose(0, 1000);
  for (int i = 0; i < 3; ++i) connection.send(1, 0, 0, 1000);
  connection.send_at(1.25, 0, lost, 1000, std::nullopt);
  input_.warmup_s = 1;
  EXPECT_EQ(analyze().flows.at(0).mptcp_version, std::nullopt);
  EXPECT_THAT(measured_.warnings, IsEmpty());
  EXPECT_EQ(value("delivered_bytes"), 5000);
  EXPECT_NEAR(value("ofo_mean"), 3, 1e-3);
  EXPECT_NEAR(value("stall"), 0.25, 1e-9);
}

TEST_F(ReassemblyTest, NoticesAServerWithoutMptcp) {
  SyntheticConnection connection = connect(1, {.server_speaks_mptcp = false});
  connection.send(1, 0, 0, 1000);
  EXPECT_EQ(analyze().flows.at(0).mptcp_version, std::nullopt);
  EXPECT_THAT(measured_.warnings, ElementsAre(HasSubstr("fell back")));
  EXPECT_EQ(value("delivered_bytes"), 1000);
}

TEST_F(ReassemblyTest, NoticesOptionsStrippedAfterTheHandshake) {
  SyntheticConnection connection = connect(1);
  connection.send_at(1, 0, 0, 1000, std::nullopt);
  EXPECT_EQ(analyze().flows.at(0).mptcp_version, std::nullopt);
  EXPECT_EQ(value("delivered_bytes"), 1000);
}

TEST_F(ReassemblyTest, FollowsAnInfiniteMapping) {
  SyntheticConnection connection = connect(1);
  connection.send(1, 0, 0, 1000);
  connection.send_at(1, 0, 1000, 1000, Map{1000, 1000, 0});
  connection.send_at(1, 0, 2000, 1000, std::nullopt);
  EXPECT_THAT(analyze().warnings, ElementsAre(HasSubstr("fell back")));
  EXPECT_EQ(value("delivered_bytes"), 3000);
}

TEST_F(ReassemblyTest, AHangLastsToTheEndOfTheRun) {
  connect(1).send(1, 0, 0, 1000);
  input_.duration_s = 5;
  analyze();
  EXPECT_NEAR(value("stall"), 4, 1e-9);
}

TEST_F(ReassemblyTest, AFinishedTransferDoesNotStall) {
  SyntheticConnection connection = connect(1);
  connection.send(1, 0, 0, 1000);
  connection.send_at(1.02, 0, 1000, 1000, Map{1000, 1000, 1000, true});
  connection.ack(1.02, 0, 2000, 2001);
  input_.duration_s = 5;
  analyze();
  EXPECT_NEAR(value("stall"), 0.02, 1e-9);
  EXPECT_EQ(value("delivered_bytes"), 2000) << "the DATA_FIN is not data";
}

TEST_F(ReassemblyTest, FlagsAcknowledgedDataThatTheCaptureLacks) {
  SyntheticConnection connection = connect(1);
  connection.send(1, 0, 0, 1000);
  connection.lose(0, 1000);
  connection.send(1, 0, 2000, 1000);
  connection.ack(1, 0, 3000, 3000);
  EXPECT_THAT(analyze().flags, ElementsAre(HasSubstr("1000 bytes were acknowledged")));
  EXPECT_EQ(value("delivered_bytes"), 3000);
}

// Against a model that keeps one flag for each packet.
TEST_F(ReassemblyTest, AgreesWithBruteForceOnShuffledTraffic) {
  constexpr size_t kPackets = 300;
  struct Sent {
    size_t subflow;
    int64_t offset;
    size_t number;
    size_t arrival;
  };
  std::mt19937 random(7);
  SyntheticConnection connection = connect(3);
  std::vector<Sent> sent;
  for (size_t number = 0; number < kPackets; ++number) {
    const size_t subflow = random() % 3;
    const size_t copies = random() % 5 == 0 ? 2 : 1;
    for (size_t copy = 0; copy < copies; ++copy) {
      const size_t used = (subflow + copy) % 3;
      sent.push_back({used, connection.lose(used, 1000), number, number + random() % 30});
    }
  }
  std::vector<size_t> order(sent.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) { return sent[i].arrival; });

  Series delivered;
  Series queued;
  std::vector<bool> arrived(sent.size());
  for (const size_t index : order) {
    const Sent& packet = sent[index];
    connection.send_at(1 + static_cast<double>(delivered.size()) * kBinSeconds, packet.subflow,
                       packet.offset, 1000,
                       Map{packet.offset, static_cast<int64_t>(packet.number) * 1000, 1000});
    arrived[index] = true;
    std::vector<bool> present(kPackets);
    std::vector<bool> released(kPackets);
    std::vector<bool> blocked(3);
    for (size_t i = 0; i < sent.size(); ++i) {
      if (!arrived[i]) blocked[sent[i].subflow] = true;
      if (arrived[i]) present[sent[i].number] = true;
      if (!blocked[sent[i].subflow]) released[sent[i].number] = true;
    }
    delivered.push_back(
        static_cast<double>(std::find(released.begin(), released.end(), false) - released.begin()));
    queued.push_back(static_cast<double>(std::count(present.begin(), present.end(), true)) -
                     delivered.back());
  }

  input_.duration_s = 60;
  const Flow& flow = analyze().flows.at(0);
  for (size_t step = 0; step < order.size(); ++step) {
    ASSERT_EQ(delivered_by(1.1 + static_cast<double>(step) * kBinSeconds), delivered[step] * 1000);
    ASSERT_NEAR(flow.ofo_packets.at(10 + step), queued[step], 1e-6) << "at step " << step;
  }
  EXPECT_EQ(value("duplicate_bytes"), static_cast<double>(sent.size() - kPackets) * 1000);
}

}  // namespace
}  // namespace cbbr::test
