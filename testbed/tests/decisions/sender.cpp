// SPDX-License-Identifier: GPL-2.0
#include "sender.h"

#include <algorithm>

namespace cbbr::test {
namespace {

constexpr u32 kLargestPing = 100;
constexpr u32 kTimeoutUs = MPTCP_SECOND;

u32 packets_of(u32 bytes) { return (bytes + kMss - 1) / kMss; }

}  // namespace

arp_subflow random_subflow(Random& random, u32 rate, u32 rtt_us) {
  arp_subflow subflow = {};
  subflow.snd_una = subflow.snd_nxt = random.start_value(100 * kMss);
  subflow.delivered = random.start_value(100);
  subflow.lost = random.start_value(3);
  subflow.forecast.rate = random.between(rate / 4, rate);
  subflow.forecast.change_seq = subflow.snd_nxt + random.magnitude(1, 1e6);
  subflow.forecast.next_rate = random.between(rate / 4, rate);
  subflow.forecast.mean_rate = subflow.share = random.between(rate / 4, rate);
  subflow.pacing_rate = subflow.forecast.rate;
  subflow.bw = rate;
  subflow.min_rtt_us = rtt_us;
  subflow.srtt_us = random.between(rtt_us, rtt_us * 3 / 2);
  subflow.mss = kMss;
  subflow.room = kPlenty;
  subflow.in_flight = 10;
  subflow.takes_new = subflow.takes_old = true;
  return subflow;
}

void ByteSet::add(u32 begin, u32 end) {
  auto next = end_by_begin_.upper_bound(end);
  while (next != end_by_begin_.begin() && std::prev(next)->second >= begin) {
    --next;
    begin = std::min(begin, next->first);
    end = std::max(end, next->second);
    next = end_by_begin_.erase(next);
  }
  end_by_begin_[begin] = end;
}

bool ByteSet::overlaps(u32 begin, u32 end) const {
  const auto next = end_by_begin_.lower_bound(end);
  return next != end_by_begin_.begin() && std::prev(next)->second > begin;
}

u32 ByteSet::first_missing() const { return end_by_begin_.contains(0) ? end_by_begin_.at(0) : 0; }

void Path::transmit(u32 now_us, u32 elapsed_us) {
  const u32 cwnd = 2 * mptcp_bytes_in(subflow.bw, subflow.srtt_us) + 4 * kMss;
  const u32 bytes = std::min({subflow.queued, mptcp_excess(cwnd, subflow.snd_nxt - subflow.snd_una),
                              mptcp_saturate(mptcp_bytes_in(subflow.forecast.rate, elapsed_us))});
  subflow.queued -= bytes;
  subflow.snd_nxt += bytes;
  if (bytes > 0) flights.push_back({subflow.snd_nxt, now_us});
  subflow.in_flight = packets_of(subflow.snd_nxt - subflow.snd_una);
  subflow.awaits_ack = subflow.snd_nxt - subflow.snd_una >= cwnd;
  const u32 held = subflow.snd_nxt + subflow.queued - subflow.snd_una;
  subflow.cwnd_room = std::min(packets_of(mptcp_excess(cwnd, held)), u32{UINT16_MAX});
  subflow.timed_out |= dead && !flights.empty() &&
                       now_us - mptcp_later(died_us, flights.front().sent_us) >= kTimeoutUs;
}

bool Path::deliver(u32 now_us, ByteSet& received) {
  const u32 una = subflow.snd_una;
  for (; !dead && !flights.empty() && now_us - flights.front().sent_us >= subflow.srtt_us;
       flights.pop_front()) {
    subflow.snd_una = flights.front().subflow_end;
    subflow.last_sent_us = flights.front().sent_us;
    subflow.acked_us = now_us;
    subflow.timed_out = false;
  }
  for (; !mappings.empty() && !mptcp_before(subflow.snd_una, mappings.front().subflow_end);
       mappings.pop_front()) {
    received.add(mappings.front().begin, mappings.front().end);
  }
  subflow.delivered += packets_of(subflow.snd_una - una);
  return subflow.snd_una != una;
}

void Path::set_dead(bool is_dead, u32 now_us) {
  if (is_dead == dead) return;
  dead = is_dead;
  died_us = now_us;
  if (dead) return;
  for (Flight& flight : flights) flight.sent_us = now_us;
}

Sender::Sender(Random& random, u32 bytes, u32 ledger_capacity)
    : random_(random), start_(random.start_value(10 * kMss)), ledger_capacity_(ledger_capacity) {
  connection.now_us = random.start_value(MPTCP_SECOND);
  connection.snd_una = connection.next_seq = start_;
  connection.unsent = bytes;
  connection.window = kPlenty;
  connection.rtt_weight = ARP_PAPER_RTT_WEIGHT;
  arp_connection_init(&connection);
  for (u32 count = random.between(1, 8); count > 0; --count) open_path();
}

void Sender::open_path() {
  Path& path = paths.emplace_back();
  path.subflow = random_subflow(random_, rate_of(random_.magnitude(1e6, 1e8)),
                                random_.magnitude(20 * MPTCP_MS, 200 * MPTCP_MS));
  path.subflow.last_sent_us = connection.now_us - path.subflow.srtt_us;
  path.subflow.in_flight = 0;
  arp_path_init(&connection, &path);
  link_paths();
}

void Sender::close_first_path() {
  connection.paths = paths.front().next;
  arp_path_lost(&connection, &paths.front());
  paths.pop_front();
}

std::optional<arp_chunk> Sender::offer() {
  arp_chunk chunk;
  if (!arp_next_chunk(&connection, &chunk)) return std::nullopt;
  if (random_.chance(0.1) && chunk.len > 0) chunk.len = random_.between(1, chunk.len);
  return chunk;
}

void Sender::send(const arp_chunk& chunk) {
  Path& path = *static_cast<Path*>(chunk.path);
  const u32 begin = offset(chunk.seq);
  const u32 end = begin + chunk.len;

  arp_chunk_sent(&connection, &chunk);
  grow_ledger(path);
  path.subflow.queued += chunk.len;
  path.mappings.push_back({path.subflow.snd_nxt + path.subflow.queued, begin, end});
  bytes_by_cargo_.at(chunk.cargo) += chunk.len;
  if (chunk.cargo == MPTCP_CARGO_PROBE && path.role == MPTCP_ROLE_REDUNDANT &&
      chunk.len > kLargestPing) {
    budgeted_probe_bytes += chunk.len;
  }
  if (chunk.cargo != MPTCP_CARGO_NEW && chunk.cargo != MPTCP_CARGO_LATE) return;

  late_chunks_given_twice += path.given_new_or_late.overlaps(begin, end) ? 1 : 0;
  path.given_new_or_late.add(begin, end);
  if (chunk.cargo != MPTCP_CARGO_NEW) return;
  connection.next_seq += chunk.len;
  connection.unsent -= chunk.len;
  connection.window -= chunk.len;
}

void Sender::push() {
  for (int chunks = 0; !testing::Test::HasFailure(); ++chunks) {
    ASSERT_LT(chunks, 100000) << "the scheduler never rests";
    arp_assess(&connection);
    if (connection.bulk || connection.as_published) {
      EXPECT_GT(std::ranges::count(paths, MPTCP_ROLE_ACTIVE, &arp_path::role), 0);
    }
    const std::optional<arp_chunk> chunk = offer();
    if (!chunk) break;
    expect_lawful(*chunk);
    send(*chunk);
    connection.pushing = true;
  }
  connection.pushing = false;
  const u32 rest_us = arp_rest(&connection);
  timer_us_.reset();
  if (rest_us != MPTCP_INFINITE) timer_us_ = connection.now_us + rest_us;
}

bool Sender::pass_time(u32 time_us) {
  connection.now_us += time_us;
  bool asked = timer_us_ && !mptcp_before(connection.now_us, *timer_us_);
  for (Path& path : paths) {
    const bool had_timed_out = path.subflow.timed_out;
    asked |= path.deliver(connection.now_us, received_);
    path.transmit(connection.now_us, time_us);
    // The printed algorithm has no other sign of a dead path.
    asked |= connection.as_published && path.subflow.timed_out != had_timed_out;
  }
  connection.snd_una = start_ + received();
  return asked;
}

void Sender::run(u32 time_us, u32 step_us) {
  for (u32 passed_us = 0; passed_us < time_us; passed_us += step_us) {
    if (pass_time(step_us)) push();
  }
}

void Sender::link_paths() {
  arp_path** link = &connection.paths;
  for (Path& path : paths) {
    *link = &path;
    link = &path.next;
  }
  *link = nullptr;
}

void Sender::grow_ledger(Path& path) const {
  const u32 capacity = 2 * (path.ledger.mask + 1U);
  if (!arp_ledger_is_full(&path.ledger) || capacity > ledger_capacity_) return;
  std::vector<arp_entry> ring(capacity);
  arp_ledger_move(&path.ledger, ring.data(), capacity);
  path.ring = std::move(ring);
}

void Sender::expect_lawful(const arp_chunk& chunk) const {
  const bool thin = !connection.bulk && !connection.as_published;
  const bool needed = chunk.cargo == MPTCP_CARGO_NEW || chunk.cargo == MPTCP_CARGO_LATE;

  EXPECT_GT(chunk.len, 0U);
  EXPECT_NE(chunk.path->role, MPTCP_ROLE_BACKUP);
  if (needed || connection.as_published) {
    EXPECT_LE(chunk.path->role, needed && !thin ? MPTCP_ROLE_ACTIVE : MPTCP_ROLE_REDUNDANT);
  }
  if (chunk.cargo == MPTCP_CARGO_NEW) {
    EXPECT_EQ(chunk.seq, connection.next_seq);
    EXPECT_LE(chunk.len, std::min(connection.unsent, connection.window));
  } else {
    EXPECT_GE(offset(chunk.seq), offset(connection.snd_una));
    EXPECT_LE(u64{offset(chunk.seq)} + chunk.len, offset(connection.next_seq));
  }
}

}  // namespace cbbr::test
