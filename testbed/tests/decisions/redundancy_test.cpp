// SPDX-License-Identifier: GPL-2.0
// The paper's Algorithm 2.
#include <algorithm>
#include <vector>

#include "decisions.h"

namespace cbbr::test {
namespace {

using Candidates = std::vector<arp_candidate>;

// Utilities closer than this are a tie to logarithms of 24 bits.
constexpr double kTie = 1e-6;

struct Set {
  double rate = 0;
  double rate_times_rtt = 0;

  Set with(const arp_candidate& candidate) const {
    const double x = candidate.rate;
    return {rate + x, rate_times_rtt + x * candidate.rtt_us};
  }
  double utility(double weight = 1) const {
    return std::log(rate) - weight * std::log(rate_times_rtt / rate);
  }
};

Candidates chosen_among(Random& random, u32 count, u32 rtt_weight = ARP_PAPER_RTT_WEIGHT) {
  const bool alike = random.chance(0.7);
  const double rate = random.rate();
  const double rtt_us = random.rtt_us();
  Candidates candidates(count);
  for (size_t i = 0; i < count; ++i) {
    candidates[i].next = i + 1 < count ? &candidates[i + 1] : nullptr;
    candidates[i].rate = alike ? random.magnitude(rate / 10, rate) : random.rate();
    candidates[i].rtt_us = alike ? random.magnitude(rtt_us / 10, rtt_us) : random.rtt_us();
  }
  arp_choose(candidates.data(), rtt_weight);
  return candidates;
}

double chosen_utility(const Candidates& candidates, double weight = 1) {
  Set set;
  for (const arp_candidate& candidate : candidates) {
    if (candidate.chosen) set = set.with(candidate);
  }
  return set.utility(weight);
}

double brute_force_utility(const Candidates& candidates, double weight = 1) {
  double best = -HUGE_VAL;
  for (u32 members = 1; members < 1U << candidates.size(); ++members) {
    Set set;
    for (size_t i = 0; i < candidates.size(); ++i) {
      if ((members >> i & 1) != 0) set = set.with(candidates[i]);
    }
    best = std::max(best, set.utility(weight));
  }
  return best;
}

double alone(const arp_candidate& candidate) { return Set().with(candidate).utility(); }

TEST(Redundancy, ChoiceFollowsThePapersInequality) {
  u32 kept = 0;
  u32 dropped = 0;
  for_seeds(2000, [&](Random& random) {
    Candidates candidates = chosen_among(random, random.magnitude(2, kMaxSubflows + 1));
    std::ranges::sort(candidates, std::greater(), alone);
    const auto tie = [](const auto& a, const auto& b) { return alone(a) - alone(b) < kTie; };
    if (std::ranges::adjacent_find(candidates, tie) != candidates.end()) return;

    ASSERT_TRUE(candidates[0].chosen);
    Set set = Set().with(candidates[0]);
    for (size_t j = 1; j < candidates.size(); ++j) {
      const arp_candidate& next = candidates[j];
      const bool redundant = next.rate / set.rate <=
                             (set.rate * next.rtt_us - 2 * set.rate_times_rtt) / set.rate_times_rtt;
      if (std::abs(set.with(next).utility() - set.utility()) > kTie) {
        ASSERT_EQ(next.chosen, !redundant) << "rank " << j;
        ++(redundant ? dropped : kept);
      }
      if (next.chosen) set = set.with(next);
    }
  });
  EXPECT_GT(kept, 1000U);
  EXPECT_GT(dropped, 1000U);
}

TEST(Redundancy, GreedyEqualsBruteForceForTwoSubflows) {
  for_seeds(20000, [](Random& random) {
    const u32 percent =
        random.chance(0.5) ? ARP_PAPER_RTT_WEIGHT : random.between(0, ARP_MAX_RTT_WEIGHT);
    const double weight = percent / 100.0;
    const Candidates candidates = chosen_among(random, 2, percent);

    EXPECT_NEAR(chosen_utility(candidates, weight), brute_force_utility(candidates, weight),
                kTie * (1 + weight));
  });
}

// Greedy is not optimal beyond two.
TEST(Redundancy, GreedyLiesBetweenTheBestSubflowAndBruteForce) {
  constexpr u32 kSeeds = 5000;
  double total_shortfall = 0;
  for_seeds(kSeeds, [&](Random& random) {
    const Candidates candidates = chosen_among(random, random.between(3, 8));
    const double greedy = chosen_utility(candidates);

    EXPECT_GE(greedy, alone(std::ranges::max(candidates, {}, alone)) - kTie);
    total_shortfall += brute_force_utility(candidates) - greedy;
  });
  EXPECT_LT(total_shortfall / kSeeds, std::log(1.02));
}

}  // namespace
}  // namespace cbbr::test
