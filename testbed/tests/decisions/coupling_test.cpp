// SPDX-License-Identifier: GPL-2.0
// The paper's Algorithm 1.
#include <algorithm>
#include <vector>

#include "decisions.h"

namespace cbbr::test {
namespace {

constexpr u32 kPacketBytes = 1400;
constexpr double kStep = 1.0 / MPTCP_ONE;

// From all alike to seven orders of magnitude apart.
std::vector<u32> random_bandwidths(Random& random) {
  const u32 one = random.rate();
  const u32 other = random.chance(0.3) ? one : random.rate();
  std::vector<u32> bandwidths(random.chance(0.1) ? kMaxSubflows : random.magnitude(1, 256));
  for (u32& bw : bandwidths) bw = random.magnitude(std::min(one, other), std::max(one, other));
  return bandwidths;
}

cbbr_pool pool_of(const std::vector<u32>& bandwidths) {
  cbbr_pool pool = {};
  for (const u32 bw : bandwidths) cbbr_pool_add(&pool, bw);
  return pool;
}

template <typename CycleRate, typename Gain>
double mean_rate(CycleRate rate, Gain alpha, u32 bw, u32 rtt_us) {
  double sum = 0;
  for (unsigned int phase = 0; phase < CBBR_PHASES; ++phase) {
    sum += rate(phase, alpha, bw, rtt_us, kPacketBytes);
  }
  return sum / int{CBBR_PHASES};
}

double four_packets_per(u32 rtt_us) { return 4.0 * kPacketBytes / bytes_per_us(rtt_us); }

TEST(Coupling, BetaIsThePapers) {
  for_seeds(3000, [](Random& random) {
    const std::vector<u32> bandwidths = random_bandwidths(random);
    const cbbr_pool pool = pool_of(bandwidths);
    const double best = std::ranges::max(bandwidths);
    double squares = 0;
    for (const double bw : bandwidths) squares += bw * bw;

    for (const u32 bw : bandwidths) {
      ASSERT_NEAR(fraction(cbbr_beta(&pool, pool.best, bw)), bw * best / squares, 1.01 * kStep);
    }
  });
}

TEST(Coupling, SharesAddUpToTheBestBandwidth) {
  for_seeds(3000, [](Random& random) {
    const std::vector<u32> bandwidths = random_bandwidths(random);
    const cbbr_pool pool = pool_of(bandwidths);
    double total = 0;
    for (const u32 bw : bandwidths) total += fraction(cbbr_beta(&pool, pool.best, bw)) * bw;

    EXPECT_NEAR(total / std::ranges::max(bandwidths), 1, kMaxSubflows * kStep);
  });
}

TEST(Coupling, PublishedCycleAveragesToBeta) {
  for_seeds(10000, [](Random& random) {
    const u32 bw = random.rate();
    const u32 beta = random.between(MPTCP_ONE / 4 + 1, MPTCP_ONE);
    const s32 alpha = cbbr_alpha(beta);

    EXPECT_NEAR(fraction(alpha), (4 * fraction(beta) - 1) / 3, kStep);
    EXPECT_NEAR(mean_rate(cbbr_coupled_rate, alpha, bw, random.rtt_us()), fraction(beta) * bw,
                bw * kStep + 1);
  });
}

TEST(Coupling, PublishedCruiseIsFourPacketsPerRttUpToAQuarter) {
  for_seeds(2000, [](Random& random) {
    const s32 alpha = cbbr_alpha(random.between(0, MPTCP_ONE / 4));
    const u32 phase = random.between(CBBR_PHASE_CRUISE, CBBR_PHASES - 1);
    const u32 rtt_us = random.rtt_us();

    EXPECT_NEAR(cbbr_coupled_rate(phase, alpha, random.rate(), rtt_us, kPacketBytes),
                four_packets_per(rtt_us), 1);
  });
}

// The probe alone is a 32nd of a cycle's data, and a floor keeps ACKs coming.
TEST(Coupling, CorrectedCycleAveragesToBetaAboveItsFloors) {
  for_seeds(20000, [](Random& random) {
    const u32 bw = random.rate();
    const u32 rtt_us = random.rtt_us();
    const u32 beta = random.between(0, MPTCP_ONE);
    const u32 alpha = cbbr_cycle_alpha(beta);
    const double mean = mean_rate(cbbr_cycle_rate, alpha, bw, rtt_us);
    const double wanted = std::max(fraction(beta), 1.0 / 32) * bw;
    const double rounding = 2 * kStep * bw + 1;
    const double floor = four_packets_per(rtt_us);
    const bool floor_binds = fraction(alpha) / 4 * bw < floor;

    EXPECT_GE(mean, wanted - rounding);
    EXPECT_LE(mean, wanted + rounding + (floor_binds ? floor : 0));
  });
}

TEST(Coupling, CorrectedRateRisesWithBetaUpToPlainBbrs) {
  for_seeds(10000, [](Random& random) {
    const u32 bw = random.rate();
    const u32 rtt_us = random.rtt_us();
    const u32 phase = random.between(0, CBBR_PHASES - 1);
    const u32 low = random.between(0, MPTCP_ONE);
    const auto rate = [&](u32 beta) {
      return cbbr_cycle_rate(phase, cbbr_cycle_alpha(beta), bw, rtt_us, kPacketBytes);
    };

    EXPECT_GT(rate(low), 0U);
    EXPECT_LE(rate(low), rate(random.between(low, MPTCP_ONE)));
    EXPECT_EQ(rate(MPTCP_ONE), mptcp_scale(bw, cbbr_phase_gain(phase)));
  });
}

}  // namespace
}  // namespace cbbr::test
