// SPDX-License-Identifier: GPL-2.0
// The paper's Algorithm 3, and the duties of any scheduler.
#include <algorithm>
#include <list>
#include <optional>
#include <vector>

#include "decisions.h"

namespace cbbr::test {
namespace {

constexpr u32 kMss = 1400;
constexpr u32 kPlenty = 1 << 30;

arp_subflow random_subflow(Random& random, u32 rate, u32 rtt_us) {
  arp_subflow subflow = {};
  subflow.snd_nxt = random.any();
  subflow.forecast.rate = random.between(rate / 4, rate);
  subflow.forecast.change_seq = subflow.snd_nxt + random.magnitude(1, 1e6);
  subflow.forecast.next_rate = random.between(rate / 4, rate);
  subflow.forecast.mean_rate = subflow.share = random.between(rate / 4, rate);
  subflow.bw = rate;
  subflow.min_rtt_us = rtt_us;
  subflow.srtt_us = random.between(rtt_us, rtt_us * 3 / 2);
  subflow.mss = kMss;
  subflow.room = kPlenty;
  subflow.in_flight = 10;
  subflow.takes_new = subflow.takes_old = true;
  return subflow;
}

// The stack's part, with a record of which bytes each path was given.
class Sender {
 public:
  Sender(Random& random, u32 bytes) : random_(random), start_(random.start_value(bytes)) {
    connection.now_us = random.start_value(MPTCP_SECOND);
    connection.snd_una = connection.next_seq = start_;
    connection.unsent = bytes;
    connection.window = kPlenty;
    connection.rtt_weight = ARP_PAPER_RTT_WEIGHT;
    connection.as_published = random.chance(0.3);
    arp_connection_init(&connection);
    for (u32 count = random.between(1, 8); count > 0; --count) open_path();
  }

  struct Path : arp_path {
    std::vector<arp_range> given;
  };

  void open_path() {
    Path& path = paths.emplace_back();
    path.subflow = random_subflow(random_, rate_of(random_.magnitude(1e6, 1e8)),
                                  random_.magnitude(20 * MPTCP_MS, 200 * MPTCP_MS));
    arp_path_init(&connection, &path);
    link_paths();
  }

  void close_first_path() {
    arp_path_lost(&connection, &paths.front());
    paths.pop_front();
    link_paths();
  }

  // The stack may send any part of a chunk.
  std::optional<arp_chunk> offer() {
    arp_chunk chunk;
    if (!arp_next_chunk(&connection, &chunk)) return std::nullopt;
    if (random_.chance(0.1) && chunk.len > 0) chunk.len = random_.between(1, chunk.len);
    return chunk;
  }

  void send(const arp_chunk& chunk) {
    arp_chunk_sent(&connection, &chunk);
    chunk.path->subflow.queued += chunk.len;
    static_cast<Path*>(chunk.path)
        ->given.push_back({offset(chunk.seq), offset(chunk.seq) + chunk.len});
    if (chunk.cargo != ARP_NEW) return;
    connection.next_seq += chunk.len;
    connection.unsent -= chunk.len;
    connection.window -= chunk.len;
  }

  void pass_time(u32 time_us) {
    connection.now_us += time_us;
    for (Path& path : paths) {
      arp_subflow& subflow = path.subflow;
      if (subflow.timed_out) continue;
      const auto sent = static_cast<u32>(mptcp_bytes_in(subflow.forecast.rate, time_us));
      subflow.queued = mptcp_excess(subflow.queued, sent);
      ++subflow.delivered;
    }
  }

  u32 offset(u32 seq) const { return seq - start_; }

  // The offset of the first byte that is neither acknowledged nor on a working path.
  u32 first_missing() const {
    std::vector<arp_range> ranges;
    for (const Path& path : paths) {
      if (!path.subflow.timed_out)
        ranges.insert(ranges.end(), path.given.begin(), path.given.end());
    }
    std::ranges::sort(ranges, {}, &arp_range::next);
    u32 end = offset(connection.snd_una);
    for (const arp_range& range : ranges) {
      if (range.next <= end) end = std::max(end, range.end);
    }
    return end;
  }

  void acknowledge_some() {
    connection.snd_una += random_.between(0, first_missing() - offset(connection.snd_una));
  }

  arp_connection connection = {};
  std::list<Path> paths;

 private:
  void link_paths() {
    arp_path** link = &connection.paths;
    for (Path& path : paths) {
      *link = &path;
      link = &path.next;
    }
    *link = nullptr;
  }

  Random& random_;
  u32 start_;
};

// Anything that can happen to a connection between two decisions.
void disturb(Sender& sender, Random& random) {
  if (random.chance(0.01) && sender.paths.size() > 1) sender.close_first_path();
  if (random.chance(0.01)) sender.open_path();
  if (random.chance(0.1)) sender.connection.window = random.magnitude(1, kPlenty) - 1;
  if (random.chance(0.1)) sender.acknowledge_some();
  for (arp_path& path : sender.paths) {
    arp_subflow& subflow = path.subflow;
    if (random.chance(0.01)) subflow.timed_out = !subflow.timed_out;
    if (random.chance(0.003)) subflow.backup = !subflow.backup;
    if (random.chance(0.02)) subflow.in_startup = !subflow.in_startup;
    if (random.chance(0.02)) ++subflow.lost;
    if (random.chance(0.02)) subflow.srtt_us = subflow.min_rtt_us * random.between(1, 4);
    if (random.chance(0.02)) {
      subflow.pauses = random.chance(0.5);
      subflow.forecast.pause_us = sender.connection.now_us + random.between(0, MPTCP_SECOND);
    }
  }
}

void expect_lawful(const Sender& sender, const arp_chunk& chunk) {
  const arp_connection& connection = sender.connection;
  EXPECT_GT(chunk.len, 0U);
  EXPECT_LE(chunk.path->role, MPTCP_ROLE_REDUNDANT);
  if (chunk.cargo == ARP_NEW) {
    EXPECT_EQ(chunk.path->role, MPTCP_ROLE_ACTIVE);
    EXPECT_EQ(chunk.seq, connection.next_seq);
    EXPECT_LE(chunk.len, std::min(connection.unsent, connection.window));
  } else {
    EXPECT_GE(sender.offset(chunk.seq), sender.offset(connection.snd_una));
    EXPECT_LE(sender.offset(chunk.seq) + chunk.len, sender.offset(connection.next_seq));
  }
}

// Decides until there is no chunk, and returns the bytes of new data.
u32 push(Sender& sender) {
  u32 fresh = 0;
  for (int chunks = 0; !testing::Test::HasFailure(); ++chunks) {
    EXPECT_LT(chunks, 100000) << "the scheduler never rests";
    arp_assess(&sender.connection);
    EXPECT_GT(std::ranges::count(sender.paths, MPTCP_ROLE_ACTIVE, &arp_path::role), 0);
    const std::optional<arp_chunk> chunk = sender.offer();
    if (!chunk) break;
    expect_lawful(sender, *chunk);
    sender.send(*chunk);
    if (chunk->cargo == ARP_NEW) fresh += chunk->len;
  }
  arp_rest(&sender.connection);
  return fresh;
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
      ASSERT_GE(arp_arrival_us(&subflow), last_us) << subflow.queued << " bytes";
      last_us = arp_arrival_us(&subflow);
    }
  });
}

TEST(Schedule, PredictedArrivalsNeverGoBackwards) {
  u32 changes_of_path = 0;
  for_seeds(1000, [&](Random& random) {
    Sender sender(random, kPlenty);
    for (int step = 0; step < 100; ++step) {
      sender.pass_time(10 * MPTCP_MS);
      arp_assess(&sender.connection);
    }
    const auto predict = sender.connection.as_published ? arp_published_arrival_us : arp_arrival_us;
    const arp_path* last_path = nullptr;
    u32 last_us = 0;
    for (auto chunk = sender.offer(); chunk && chunk->cargo == ARP_NEW; chunk = sender.offer()) {
      ASSERT_GE(predict(&chunk->path->subflow), last_us);
      last_us = predict(&chunk->path->subflow);
      changes_of_path += last_path != nullptr && last_path != chunk->path ? 1 : 0;
      last_path = chunk->path;
      sender.send(*chunk);
    }
  });
  EXPECT_GT(changes_of_path, 1000U);
}

TEST(Schedule, EveryByteIsNewOnceAndEndsUpOnAWorkingPath) {
  for_seeds(500, [](Random& random) {
    const u32 bytes = random.magnitude(1e4, 3e6);
    Sender sender(random, bytes);
    u32 fresh = 0;
    for (u32 steps = random.between(1, 300); steps > 0; --steps) {
      disturb(sender, random);
      fresh += push(sender);
      sender.pass_time(random.magnitude(100, 50 * MPTCP_MS));
    }

    // Things stay as they are from here on, but one path at least works.
    sender.paths.back().subflow.timed_out = false;
    sender.connection.window = kPlenty;
    for (int second = 0; second < 600 && sender.first_missing() < bytes; ++second) {
      for (int step = 0; step < 100; ++step) {
        fresh += push(sender);
        sender.pass_time(10 * MPTCP_MS);
      }
      if (testing::Test::HasFailure()) return;
    }
    EXPECT_EQ(fresh, bytes);
    EXPECT_EQ(sender.first_missing(), bytes);
  });
}

}  // namespace
}  // namespace cbbr::test
