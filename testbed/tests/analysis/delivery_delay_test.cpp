// SPDX-License-Identifier: GPL-2.0
// From a byte's first transmission to its delivery, with a capture at each end.
#include "capture_fixture.h"

namespace cbbr::test {
namespace {

class DeliveryDelayTest : public CaptureTest {
 protected:
  DeliveryDelayTest() {
    input_.captures[0].departures = folder_.path() / "sender.pcap";
    input_.duration_s = 10;
  }

  // The same connection as the sender's capture shows it.
  SyntheticConnection sender_of(size_t subflows, ConnectionSpec spec = {}) {
    SyntheticConnection connection(departures_, spec);
    for (size_t i = 0; i < subflows; ++i) connection.open_subflow(0, 0);
    return connection;
  }

  void analyze_both() {
    departures_.close();
    analyze();
  }

  void expect_delays(double p50_s, double p99_s, std::optional<double> from_s = {},
                     std::optional<double> to_s = {}) const {
    const auto delay = [&](const char* name) {
      return metric(measured_, {.name = name, .from_s = from_s, .to_s = to_s});
    };
    EXPECT_NEAR(delay("delivery_delay_p50"), p50_s, 0.005 * p50_s);
    EXPECT_NEAR(delay("delivery_delay_p99"), p99_s, 0.005 * p99_s);
  }

  CaptureWriter departures_{folder_.path() / "sender.pcap"};
};

class DeliveryDelayIn : public DeliveryDelayTest,
                        public testing::WithParamInterface<std::tuple<Protocol, bool>> {};

TEST_P(DeliveryDelayIn, CountsFromACopyThatWasLostAndHoldsUpWhatFollows) {
  const ConnectionSpec spec = {.protocol = std::get<0>(GetParam()),
                               .server_sends = std::get<1>(GetParam()),
                               .first_sequence = UINT32_MAX - 500};
  SyntheticConnection sender = sender_of(1, spec);
  sender.send(1, 0, 0, 1000);
  sender.send(1.2, 0, 1000, 3000);
  sender.send_at(1.45, 0, 0, 1000, Map{0, 0, 1000});
  SyntheticConnection receiver = connect(1, spec);
  receiver.lose(0, 1000);
  receiver.send(1.25, 0, 1000, 3000);
  receiver.send_at(1.5, 0, 0, 1000, Map{0, 0, 1000});
  analyze_both();
  expect_delays(0.3, 0.5);
}

INSTANTIATE_TEST_SUITE_P(EachProtocolAndDirection, DeliveryDelayIn,
                         testing::Combine(testing::Values(Protocol::kTcp, Protocol::kMptcp0,
                                                          Protocol::kMptcp1),
                                          testing::Bool()));

TEST_F(DeliveryDelayTest, RunsFromTheFirstCopySentToTheFirstDelivered) {
  SyntheticConnection sender = sender_of(2);
  sender.send(1, 1, 1000, 3000);  // Ahead of its turn.
  sender.send(1.1, 0, 0, 1000);
  sender.send(1.3, 0, 1000, 3000);
  SyntheticConnection receiver = connect(2);
  receiver.send(1.15, 0, 0, 1000);
  receiver.send(1.35, 0, 1000, 3000);
  receiver.send(3, 1, 1000, 3000);
  analyze_both();
  expect_delays(0.35, 0.35);
  expect_delays(0.05, 0.05, 1.1);
}

TEST_F(DeliveryDelayTest, AMappingOutlastsARetransmissionAmongItsPackets) {
  SyntheticConnection sender = sender_of(1);
  sender.send(1, 0, 0, 100);
  sender.send_at(1, 0, 100, 100, Map{100, 100, 1100});
  sender.send_at(1.2, 0, 0, 100, Map{0, 0, 100});
  sender.send_at(1.3, 0, 200, 1000, std::nullopt);
  connect(1).send(1.5, 0, 0, 1200);
  analyze_both();
  expect_delays(0.2, 0.5);
}

TEST_F(DeliveryDelayTest, DataMayLeaveBeforeTheHandshakesEndArrives) {
  SyntheticConnection sender = sender_of(1);
  sender.send_with_keys(0.005, 1000);
  sender.send(0.005, 0, 1000, 100);
  SyntheticConnection receiver = connect(1);
  receiver.send_with_keys(0.02, 1000);
  receiver.send(0.03, 0, 1000, 100);
  analyze_both();
  expect_delays(0.015, 0.025);
}

TEST_F(DeliveryDelayTest, BytesThatNeverArriveCountUntilTheEnd) {
  SyntheticConnection sender = sender_of(1);
  sender.send(1, 0, 0, 3000);
  sender.send(2, 0, 3000, 1000);
  connect(1).send(1.1, 0, 0, 3000);
  analyze_both();
  expect_delays(0.1, 8);
}

TEST_F(DeliveryDelayTest, AByteBelongsToTheWindowInWhichItWasFirstSent) {
  SyntheticConnection sender = sender_of(1);
  SyntheticConnection receiver = connect(1);
  sender.send(0.5, 0, 0, 60000);
  receiver.send(2, 0, 0, 60000);
  // Delays of 1 to 1,000 ms, over ten bins.
  for (int i = 1; i <= 1000; ++i) {
    sender.send(3 + i * 0.001, 0, 60000 + (i - 1) * 10, 10);
    receiver.send(3 + i * 0.002, 0, 60000 + (i - 1) * 10, 10);
  }
  input_.warmup_s = 1;
  analyze_both();
  expect_delays(0.5, 0.99);
  expect_delays(1.5, 1.5, 0, 1);
  expect_delays(0.75, 0.995, 3.5, 5);
  EXPECT_EQ(evaluate_metric(measured_, {.name = "delivery_delay_p50", .from_s = 6}), std::nullopt);
}

TEST_F(DeliveryDelayTest, CoversEachConnectionOfASeries) {
  input_.flows = {{.name = "objects", .server_port = 5201, .series = true}};
  const ConnectionSpec second = {.client_port = 40001, .sender_key = 99};
  sender_of(1).send(1, 0, 0, 3000);
  sender_of(1, second).send(3, 0, 0, 1000);
  connect(1).send(1.1, 0, 0, 3000);
  SyntheticConnection receiver(writer(), second);
  receiver.open_subflow(2);
  receiver.send(3.4, 0, 0, 1000);
  analyze_both();
  expect_delays(0.1, 0.4);
}

TEST_F(DeliveryDelayTest, IsUnknownWithoutACaptureAtTheSender) {
  input_.captures[0].departures.reset();
  connect(1).send(1, 0, 0, 1000);
  EXPECT_EQ(evaluate_metric(analyze(), {"delivery_delay_p99"}), std::nullopt);
}

}  // namespace
}  // namespace cbbr::test
