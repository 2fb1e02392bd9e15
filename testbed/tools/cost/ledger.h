// SPDX-License-Identifier: GPL-2.0
// Books every instruction of a guest to the sender or to the others.
//
// Sender, router and receiver share one CPU, the same functions and often one softirq. So the
// instructions are cut into nested spans: a task's turn, an interrupt, a timer, a received packet.
// The first landmark that runs in a span decides whose it is, from its start. It also decides the
// undecided spans around it, so an interrupt's overhead goes to the one whose timer fired.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "cost/code_map.h"

namespace cbbr::cost {

// Instructions that run one after the other.
struct Block {
  const Function* function = nullptr;
  bool is_entry = false;
  std::uint32_t instructions = 0;
  std::array<std::uint64_t, 3> runs = {};  // By Owner.

  std::uint64_t booked_to(Owner owner) const {
    return runs[static_cast<size_t>(owner)] * instructions;
  }
};

class Ledger {
 public:
  Ledger();

  // `depth` is the number of calls so far, less the returns.
  void run(Block& block, std::int64_t depth);

  // Ends all spans, so that every run so far is in its block.
  void settle();

 private:
  struct Span {
    std::int64_t depth;
    Owner owner;
    bool apart;
    size_t first_waiting;
  };

  void follow_cue(const Block& block, std::int64_t depth);
  void open(std::int64_t depth, bool apart);
  void close();
  void claim(Owner owner);
  void book_waiting(size_t first, Owner owner);

  std::vector<Span> spans_;      // The outermost is a task's turn.
  std::vector<Block*> waiting_;  // What has run in undecided spans, the outermost first.
};

}  // namespace cbbr::cost
