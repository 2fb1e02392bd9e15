/* SPDX-License-Identifier: GPL-2.0 */
// A small model of all that surrounds arp: the stack, its subflows and the receiver.
#pragma once

#include <deque>
#include <list>
#include <map>
#include <optional>
#include <vector>

#include "decisions.h"

namespace cbbr::test {

constexpr u32 kMss = 1400;
constexpr u32 kPlenty = 1 << 30;

arp_subflow random_subflow(Random& random, u32 rate, u32 rtt_us);

// Bytes of the connection, by their offset from its start.
class ByteSet {
 public:
  void add(u32 begin, u32 end);
  bool overlaps(u32 begin, u32 end) const;
  u32 first_missing() const;

 private:
  std::map<u32, u32> end_by_begin_;
};

// Sends at its forecast's present rate, and is acknowledged an RTT later. While it is dead it
// loses everything, and afterwards it sends that again.
struct Path : arp_path {
  struct Mapping {
    u32 subflow_end;
    u32 begin;
    u32 end;
  };
  struct Flight {
    u32 subflow_end;
    u32 sent_us;
  };

  void transmit(u32 now_us, u32 elapsed_us);
  // Returns whether an ACK came.
  bool deliver(u32 now_us, ByteSet& received);
  void set_dead(bool is_dead, u32 now_us);

  bool dead = false;
  u32 died_us = 0;
  std::deque<Mapping> mappings;
  std::deque<Flight> flights;
  std::vector<arp_entry> ring;
  ByteSet given_new_or_late;
};

class Sender {
 public:
  // The application has written `bytes`, and no ledger outgrows `ledger_capacity`.
  Sender(Random& random, u32 bytes, u32 ledger_capacity);

  void open_path();
  void close_first_path();

  // The stack may send any part of a chunk.
  std::optional<arp_chunk> offer();
  void send(const arp_chunk& chunk);
  // Decides until there is no chunk, expects each to be lawful, and sets the timer.
  void push();

  // Returns whether an ACK or the timer asks for a decision.
  bool pass_time(u32 time_us);
  // Decides only when asked to, so that a timer that was not set shows as a stall.
  void run(u32 time_us, u32 step_us);

  u32 received() const { return received_.first_missing(); }
  u64 bytes_of(mptcp_cargo cargo) const { return bytes_by_cargo_.at(cargo); }

  arp_connection connection = {};
  std::list<Path> paths;
  u32 late_chunks_given_twice = 0;
  // Pings, and the probes of a path that sits out a pause, need no credit.
  u64 budgeted_probe_bytes = 0;

 private:
  u32 offset(u32 seq) const { return seq - start_; }
  void link_paths();
  void grow_ledger(Path& path) const;
  void expect_lawful(const arp_chunk& chunk) const;

  Random& random_;
  u32 start_;
  u32 ledger_capacity_;
  ByteSet received_;
  std::vector<u64> bytes_by_cargo_ = std::vector<u64>(MPTCP_CARGO_NEW + 1);
  std::optional<u32> timer_us_;
};

}  // namespace cbbr::test
