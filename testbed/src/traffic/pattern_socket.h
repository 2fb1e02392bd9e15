// SPDX-License-Identifier: GPL-2.0
// One end of a flow that the testbed makes itself: it sends a Pattern, and verifies what it reads.
// It lives in the flow's own process.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "support/unique_fd.h"
#include "traffic/busy_reader.h"
#include "traffic/ledger.h"
#include "traffic/pattern.h"
#include "traffic/socket_policy.h"

namespace cbbr {

class PatternSocket {
 public:
  static constexpr std::int64_t kBlockBytes = 256 << 10;

  // Tells the testbed that this end is ready. A client returns at its start, and notes that time.
  PatternSocket(const SocketPolicy& policy, std::uint64_t seed, const Ledger& ledger);

  // Connects or accepts. The pattern goes on where the connection before left it.
  void open();

  // Resets the connection, so that nothing that it still holds is sent.
  void abort();

  void send(std::int64_t bytes);

  enum class Payload : bool { kRequest, kData };  // The ledger counts only data.
  void receive(std::int64_t bytes, Payload payload = Payload::kData);

 private:
  std::span<char> block(std::int64_t bytes);
  ssize_t read_some(std::span<char> block);

  SocketPolicy policy_;
  Pattern pattern_;
  const Ledger& ledger_;
  UniqueFd listener_;  // Stays open: on mainline, further subflows join through it.
  UniqueFd socket_;
  BusyReader busy_reader_;
  std::uint64_t sent_ = 0;
  std::uint64_t received_ = 0;
  std::vector<char> block_;
};

}  // namespace cbbr
