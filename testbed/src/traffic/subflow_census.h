// SPDX-License-Identifier: GPL-2.0
// Asks the kernel which subflows exist and what they run, so that no fallback goes unnoticed.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "traffic/flow_plan.h"

namespace cbbr {

struct TcpSocket {
  std::string local_address;
  std::uint16_t local_port = 0;
  std::string remote_address;
  std::uint16_t remote_port = 0;
  bool established = false;
  std::string cc;
  std::uint32_t queued_memory = 0;  // Of its send queue, with the packets' overhead.
};

// Those of the current namespace that have or had a peer and may still send.
std::vector<TcpSocket> list_tcp_sockets(int ip_version);

class SubflowCensus {
 public:
  SubflowCensus(const Setup& setup, const std::vector<FlowPlan>& flows)
      : setup_(setup), flows_(flows) {}

  // Takes a host's sockets at one moment, for the flows that it sends.
  void record(Node host, const std::vector<TcpSocket>& sockets);

  // Says what the flow's receiver has read by its end, which may have been too little for a join.
  void note_received(const FlowPlan& flow, std::uint64_t bytes, MptcpStack stack);

  // Whether every subflow that must exist has been seen.
  bool complete() const;

  // Throws Error for a subflow that is missing, doubled or unasked for, or runs another algorithm.
  void verify() const;

 private:
  struct Sighting {
    std::string cc;
    int most_at_once = 0;
  };

  bool must_join(const FlowPlan& flow, int path) const;
  bool most_have_joined(int path) const;
  std::vector<int> missing_paths(const FlowPlan& flow) const;

  const Setup& setup_;
  const std::vector<FlowPlan>& flows_;
  std::map<std::pair<std::uint16_t, int>, Sighting> sightings_;  // By server port and path.
  std::set<std::uint16_t> too_short_to_join_;
};

}  // namespace cbbr
