// SPDX-License-Identifier: GPL-2.0
// The paper's Algorithm 3, and the duties of any scheduler.
#include <algorithm>

#include "sender.h"

namespace cbbr::test {
namespace {

constexpr u32 kAmpleLedger = 1 << 15;

u32 arrival_us(const arp_subflow* subflow) {
  return arp_departure_us(subflow, 0) + arp_transit_us(subflow);
}

void disturb_subflows(Sender& sender, Random& random) {
  for (Path& path : sender.paths) {
    arp_subflow& subflow = path.subflow;
    if (random.chance(0.01)) path.set_dead(!path.dead, sender.connection.now_us);
    if (random.chance(0.003)) subflow.backup = !subflow.backup;
    if (random.chance(0.02)) subflow.in_startup = !subflow.in_startup;
    if (random.chance(0.02)) ++subflow.lost;
    if (random.chance(0.02)) subflow.srtt_us = subflow.min_rtt_us * random.between(1, 4);
    if (random.chance(0.02)) {
      subflow.runs_cbbr = random.chance(0.5);
      subflow.forecast.pause_us = sender.connection.now_us + random.between(0, MPTCP_SECOND);
    }
  }
}

// From a few bytes at a time to a bulk transfer.
class Application {
 public:
  explicit Application(Random& random) : largest_write_(random.magnitude(100, 1e5)) {}

  void write(Sender& sender, Random& random) {
    const u32 bytes = random.between(1, largest_write_);
    sender.connection.unsent += bytes;
    written_ += bytes;
    sender.push();
  }

  u32 written() const { return written_; }

 private:
  u32 largest_write_;
  u32 written_ = 0;
};

// Returns the bytes written, while anything happens that can happen to a connection.
u32 live_through_trouble(Sender& sender, Random& random, bool paths_close) {
  Application application(random);
  sender.connection.copy_all = random.chance(0.2);
  if (random.chance(0.3)) sender.connection.rtt_weight = 0;
  for (u32 steps = random.between(1, 300); steps > 0; --steps) {
    if (paths_close && random.chance(0.01) && sender.paths.size() > 1) sender.close_first_path();
    if (random.chance(0.01)) sender.open_path();
    if (random.chance(0.1)) sender.connection.window = random.magnitude(1, kPlenty) - 1;
    disturb_subflows(sender, random);
    application.write(sender, random);
    sender.pass_time(random.magnitude(100, 50 * MPTCP_MS));
  }
  return application.written();
}

// Things stay as they are from here on, but one path at least works.
void expect_delivery(Sender& sender, u32 bytes) {
  sender.paths.back().set_dead(false, sender.connection.now_us);
  sender.connection.window = kPlenty;
  sender.push();
  for (int second = 0; second < 1200 && sender.received() < bytes; ++second) {
    sender.run(MPTCP_SECOND, 10 * MPTCP_MS);
  }
  EXPECT_EQ(sender.bytes_of(MPTCP_CARGO_NEW), bytes);
  EXPECT_EQ(sender.received(), bytes);
}

void live_in_good_health(Sender& sender, Random& random) {
  Application application(random);
  for (Path& path : sender.paths) {
    mptcp_cbbr_forecast& forecast = path.subflow.forecast;
    forecast.next_rate = forecast.mean_rate = forecast.rate;
  }
  for (int writes = 0; writes < 100; ++writes) {
    application.write(sender, random);
    sender.run(random.between(1, 40) * MPTCP_MS, MPTCP_MS);
  }
}

TEST(Arrival, PublishedIsThePapers) {
  for_seeds(10000, [](Random& random) {
    arp_subflow subflow = random_subflow(random, random.rate(), random.rtt_us());
    const double speed = bytes_per_us(subflow.forecast.rate);
    subflow.queued = random.magnitude(1, std::min<double>(kPlenty, speed * 60 * MPTCP_SECOND));

    EXPECT_NEAR(arp_published_arrival_us(&subflow), subflow.queued / speed + subflow.srtt_us / 2.0,
                2);
  });
}

TEST(Arrival, LongerQueueNeverArrivesSooner) {
  for_seeds(2000, [](Random& random) {
    arp_subflow subflow = random_subflow(random, random.rate(), random.rtt_us());
    for (u32 last_us = 0; subflow.queued < kPlenty;
         subflow.queued += random.magnitude(1, subflow.queued + 2)) {
      ASSERT_GE(arrival_us(&subflow), last_us) << subflow.queued << " bytes";
      last_us = arrival_us(&subflow);
    }
  });
}

TEST(Schedule, PredictedArrivalsNeverGoBackwards) {
  u32 changes_of_path = 0;
  for_seeds(1000, [&](Random& random) {
    Sender sender(random, kPlenty, kAmpleLedger);
    sender.connection.as_published = random.chance(0.3);
    sender.connection.bulk = true;
    for (int step = 0; step < 100; ++step) {
      sender.pass_time(10 * MPTCP_MS);
      // The printed algorithm uses no path that has fewer than four packets out.
      for (Path& path : sender.paths) path.subflow.in_flight = 10;
      arp_assess(&sender.connection);
    }
    const auto predict = sender.connection.as_published ? arp_published_arrival_us : arrival_us;
    const arp_path* last_path = nullptr;
    u32 last_us = 0;
    for (auto chunk = sender.offer(); chunk && chunk->cargo == MPTCP_CARGO_NEW;
         chunk = sender.offer()) {
      ASSERT_GE(predict(&chunk->path->subflow), last_us);
      last_us = predict(&chunk->path->subflow);
      changes_of_path += last_path != nullptr && last_path != chunk->path ? 1 : 0;
      last_path = chunk->path;
      sender.send(*chunk);
      sender.connection.pushing = true;
      arp_assess(&sender.connection);
    }
  });
  EXPECT_GT(changes_of_path, 1000U);
}

void expect_delivery_through_trouble(u32 ledger_capacity, bool as_published) {
  u64 resent = 0;
  for_seeds(1000, [&](Random& random) {
    Sender sender(random, 0, ledger_capacity);
    sender.connection.as_published = as_published;
    expect_delivery(sender, live_through_trouble(sender, random, true));
    resent += sender.bytes_of(MPTCP_CARGO_LATE);
  });
  EXPECT_GT(resent, 0U);
}

TEST(Schedule, EveryByteIsNewOnceAndArrives) {
  expect_delivery_through_trouble(kAmpleLedger, false);
}

TEST(Schedule, EveryByteArrivesWithFullLedgers) { expect_delivery_through_trouble(4, false); }

TEST(Schedule, EveryByteArrivesWithLedgersOfOneEntry) { expect_delivery_through_trouble(1, false); }

TEST(Schedule, EveryByteArrivesAsPublished) { expect_delivery_through_trouble(kAmpleLedger, true); }

// A closed path's data and a full ledger's last entry are spans, which may hold anybody's bytes.
TEST(Schedule, LatenessSendsNoByteTwiceToOneSubflow) {
  u64 resent = 0;
  for_seeds(1000, [&](Random& random) {
    Sender sender(random, 0, kAmpleLedger);
    expect_delivery(sender, live_through_trouble(sender, random, false));
    EXPECT_EQ(sender.late_chunks_given_twice, 0U);
    resent += sender.bytes_of(MPTCP_CARGO_LATE);
  });
  EXPECT_GT(resent, 0U);
}

TEST(Schedule, ProbesStayWithinTheirBudget) {
  u64 probed = 0;
  for_seeds(40, [&](Random& random) {
    Sender sender(random, kPlenty, kAmpleLedger);
    sender.push();
    sender.run(10 * MPTCP_SECOND, 4 * MPTCP_MS);
    EXPECT_LE(sender.budgeted_probe_bytes, sender.bytes_of(MPTCP_CARGO_NEW) / 10);
    probed += sender.budgeted_probe_bytes;
  });
  EXPECT_GT(probed, 0U);
}

TEST(Schedule, HealthyPathsGetNoLateCopies) {
  for_seeds(500, [](Random& random) {
    Sender sender(random, 0, 1U << random.between(0, 9));
    live_in_good_health(sender, random);
    EXPECT_GT(sender.received(), 0U);
    EXPECT_EQ(sender.bytes_of(MPTCP_CARGO_LATE), 0U);
  });
}

}  // namespace
}  // namespace cbbr::test
