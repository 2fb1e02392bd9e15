// SPDX-License-Identifier: GPL-2.0
// The path model and the coupled subflow, under ACKs that no real path would be so unkind to send.
#include <algorithm>
#include <deque>

#include "decisions.h"

namespace cbbr::test {
namespace {

// Counters that agree with each other, and samples that jump about.
class AckSource {
 public:
  explicit AckSource(Random& random)
      : random_(random), rate_(random.rate()), rtt_us_(random.rtt_us()) {
    ack_.now_us = random.start_value(MPTCP_SECOND);
    ack_.delivered = random.start_value(1000);
    ack_.sent = random.start_value(1000);
    ack_.mss = random.magnitude(48, 65535);
    ack_.pad_for_aggregation = random.chance(0.5);
    ack_.vary_cycle = random.chance(0.5);
    cbbr_model_init(&model, ack_.now_us, random.chance(0.9) ? rtt_us_ : 0, ack_.delivered);
  }

  const cbbr_ack& last() const { return ack_; }

  const cbbr_ack& next(u32 cwnd) {
    if (random_.chance(0.005)) rate_ = random_.rate();
    if (random_.chance(0.005)) rtt_us_ = random_.rtt_us();
    if (random_.chance(0.05)) ack_.loss_state = random_.chance(0.7) ? 0 : random_.between(1, 2);

    const u32 room = std::min(mptcp_excess(cwnd, ack_.in_flight), kMostInFlight - ack_.in_flight);
    const u32 sent = random_.between(ack_.in_flight == 0 ? 1 : 0, std::max(room, 1U));
    ack_.cwnd = cwnd;
    ack_.sent += sent;
    ack_.prior_in_flight = std::min(ack_.in_flight + sent, kMostInFlight);
    ack_.acked = random_.magnitude(1, ack_.prior_in_flight + 1);
    ack_.lost = random_.chance(0.1) ? random_.between(0, ack_.prior_in_flight - ack_.acked) : 0;
    ack_.in_flight = ack_.prior_in_flight - ack_.acked - ack_.lost;
    ack_.delivered += ack_.acked;
    ack_.sampled = random_.between(ack_.acked, ack_.prior_in_flight);
    ack_.prior_delivered = ack_.delivered - ack_.sampled;

    ack_.now_us += random_.between(0, rtt_us_);
    ack_.rtt_us = random_.chance(0.9) ? random_.between(rtt_us_, 2 * rtt_us_) : 0;
    ack_.srtt_us = random_.between(rtt_us_, 2 * rtt_us_);
    ack_.rate = random_.between(rate_ / 2, rate_);
    ack_.has_rate = random_.chance(0.95);
    ack_.app_limited = random_.chance(0.1);
    ack_.app_blocked = random_.chance(0.5);
    ack_.delayed = random_.chance(0.1);
    ack_.random = random_.any();
    return ack_;
  }

  cbbr_model model;

 private:
  static constexpr u32 kMostInFlight = 1 << 20;

  Random& random_;
  u32 rate_;
  u32 rtt_us_;
  cbbr_ack ack_ = {};
};

constexpr int kAcks = 3000;
constexpr u32 kInitialCwnd = 10;
constexpr u32 kAllModes = 0xf;

TEST(PathModel, BandwidthIsARecentSample) {
  for_seeds(500, [](Random& random) {
    cbbr_bw_filter filter = {};
    std::deque<u32> window;
    for (int round = 0; round < 200; ++round) {
      window.push_back(random.rate());
      if (window.size() > CBBR_BW_ROUNDS + 1) window.pop_front();
      cbbr_bw_filter_next_round(&filter);
      cbbr_bw_filter_add(&filter, window.back());

      // It is the maximum of the samples since it was taken.
      const auto taken = std::ranges::find(window, filter.rate[0]);
      ASSERT_NE(taken, window.end());
      ASSERT_EQ(filter.rate[0], *std::max_element(taken, window.end()));
    }
  });
}

TEST(PathModel, WindowIsTwoBdpsAtAnyRate) {
  for_seeds(10000, [](Random& random) {
    cbbr_model model;
    cbbr_model_init(&model, 0, random.rtt_us(), 0);
    cbbr_bw_filter_add(&model.bw, random.rate());
    const u32 mss = random.between(1000, 9000);
    const double packets = std::min<double>(
        2 * bytes_per_us(model.bw.rate[0]) * model.min_rtt_us / mss, CBBR_MAX_WINDOW);
    const double bursts = 3.0 * MPTCP_MAX_BURST_BYTES / mss;
    const u32 window = cbbr_model_inflight(&model, 2 * MPTCP_ONE, mss);

    EXPECT_GE(window, packets);
    EXPECT_LE(window, packets + bursts + 2);
  });
}

TEST(PathModel, PlainFlowCanAlwaysSend) {
  u32 modes = 0;
  for_seeds(300, [&](Random& random) {
    AckSource source(random);
    cbbr_model& model = source.model;
    u32 cwnd = kInitialCwnd;
    for (int i = 0; i < kAcks; ++i) {
      const cbbr_ack& ack = source.next(cwnd);
      cbbr_model_on_ack(&model, &ack);
      cwnd = cbbr_window_on_ack(&model, &ack);
      modes |= 1U << model.mode;

      ASSERT_GT(cwnd, 0U);
      ASSERT_LE(cwnd, model.mode == CBBR_PROBE_RTT ? CBBR_MIN_CWND : 1U << 30);
      if (random.chance(0.002)) cbbr_model_on_timeout(&model, ack.now_us, ack.mss);
      if (random.chance(0.002)) cbbr_model_on_restart(&model, ack.now_us, random.any());
      if (random.chance(0.002)) cbbr_model_on_undo(&model);
    }
  });
  EXPECT_EQ(modes, kAllModes);
}

TEST(PathModel, CoupledSubflowCanAlwaysSend) {
  u32 modes = 0;
  for_seeds(300, [&](Random& random) {
    AckSource source(random);
    cbbr_model& model = source.model;
    cbbr_shadow shadow;
    cbbr_shadow_init(&shadow, &model, source.last().sent, source.last().delivered);
    if (random.chance(0.5)) {
      const u32 now_us = source.last().now_us;
      cbbr_late_start_init(&shadow.late_start, now_us - random.rtt_us(), now_us, model.min_rtt_us);
    }
    cbbr_control control = {.rate = 0, .cwnd = kInitialCwnd, .steady_us = 0};
    for (int i = 0; i < kAcks; ++i) {
      cbbr_ack ack = source.next(control.cwnd);
      cbbr_flight flight;
      if (cbbr_shadow_on_ack(&shadow, &model, &ack, &flight) && random.chance(0.1)) {
        cbbr_shadow_set_share(&shadow, &ack, random.between(0, MPTCP_ONE), random.rate());
      }
      control = cbbr_shadow_control(&shadow, &model, &ack, &flight);
      cbbr_plan plan = {};
      plan.train = cbbr_train_remaining(&shadow.bottleneck.train, ack.sent);
      const mptcp_cbbr_forecast forecast = cbbr_forecast(&model, &ack, control, &plan);
      modes |= 1U << model.mode;

      ASSERT_GT(control.cwnd, 0U);
      ASSERT_LE(control.cwnd, model.mode == CBBR_PROBE_RTT ? CBBR_MIN_CWND : 1U << 31);
      ASSERT_LE(forecast.rate, control.rate);
    }
  });
  EXPECT_EQ(modes, kAllModes);
}

TEST(Sbd, EqualRttsThatKeepMovingNeverSeparate) {
  for_seeds(300, [](Random& random) {
    cbbr_sbd sbd = {};
    cbbr_pair pair = cbbr_pair_start(1, &sbd.log);
    const u32 min_rtt_us = random.rtt_us();
    u32 sent_us = random.start_value(10 * MPTCP_SECOND);
    cbbr_ack ack = {};
    ack.mss = 1400;
    for (int i = 0; i < kAcks; ++i) {
      sent_us += random.chance(0.001) ? random.any() : random.between(0, 20 * MPTCP_MS);
      ack.rtt_us = min_rtt_us + random.between(50 * MPTCP_MS, 400 * MPTCP_MS);
      ack.now_us = sent_us + ack.rtt_us;
      if (cbbr_sbd_log(&sbd, &ack, rate_of(1e7), min_rtt_us)) {
        cbbr_pair_vote(&pair, &sbd.log, &sbd.log);
      }
      ASSERT_FALSE(pair.separate);
    }
    EXPECT_GT(pair.votes[0], 0);
  });
}

}  // namespace
}  // namespace cbbr::test
