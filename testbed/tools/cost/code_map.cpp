// SPDX-License-Identifier: GPL-2.0
#include "cost/code_map.h"

#include <algorithm>
#include <array>
#include <sstream>
#include <stdexcept>
#include <string_view>

namespace cbbr::cost {

namespace {

struct Landmark {
  Cue cue;
  Owner owner;
  std::array<std::string_view, 2> names;  // A kernel must have one of them.
};

// Only the sender's namespace has early demultiplexing on (see RouterRig), and only it sends data.
constexpr auto kLandmarks = std::to_array<Landmark>({
    {Cue::kSwitchesTask, Owner::kUnknown, {"__switch_to"}},
    {Cue::kClaims, Owner::kSender, {"tcp_sendmsg_locked", "mptcp_sendmsg"}},
    {Cue::kClaims, Owner::kSender, {"tcp_write_xmit"}},
    {Cue::kClaims, Owner::kSender, {"hrtimer_nanosleep"}},  // Between two messages.
    {Cue::kClaims, Owner::kOthers, {"tcp_recvmsg", "mptcp_recvmsg"}},
    {Cue::kClaims, Owner::kOthers, {"do_epoll_wait", "sys_epoll_wait"}},
    {Cue::kClaims, Owner::kOthers, {"do_idle"}},

    {Cue::kOpens, Owner::kUnknown, {"net_rx_action"}},
    {Cue::kOpens, Owner::kUnknown, {"ip_rcv"}},
    {Cue::kClaims, Owner::kSender, {"tcp_v4_early_demux"}},
    {Cue::kClaims, Owner::kOthers, {"ip_route_input_noref"}},
    {Cue::kOpens, Owner::kOthers, {"net_tx_action"}},
    // The sender's transmit completion, which veth leaves to the next hop.
    {Cue::kOpensApart, Owner::kSender, {"tcp_wfree"}},

    {Cue::kOpensApart,
     Owner::kUnknown,
     {"sysvec_apic_timer_interrupt", "smp_apic_timer_interrupt"}},
    {Cue::kOpens, Owner::kSender, {"tcp_pace_kick"}},
    {Cue::kOpens, Owner::kSender, {"tcp_tasklet_func"}},
    {Cue::kOpens, Owner::kSender, {"tcp_write_timer", "mptcp_retransmit_timer"}},
    {Cue::kOpens, Owner::kOthers, {"tcp_delack_timer", "tcp_compressed_ack_kick"}},
    {Cue::kOpens, Owner::kOthers, {"qdisc_watchdog"}},
    {Cue::kOpens, Owner::kOthers, {"hrtimer_wakeup"}},
    {Cue::kOpens, Owner::kOthers, {"tick_sched_timer", "tick_nohz_handler"}},
});

// A line is "ADDRESS TYPE NAME", and for a module's symbol also "[MODULE]".
std::vector<Function> read_functions(std::istream& kallsyms) {
  std::vector<Function> functions = {{.address = 0, .name = "(programs)"}};
  std::istringstream words;
  for (std::string line; std::getline(kallsyms, line);) {
    words.clear();
    words.str(line);
    Function function;
    char type = 0;
    words >> std::hex >> function.address >> type >> function.name >> function.module;
    if (type != 't' && type != 'T' && type != 'W') continue;
    if (!function.module.empty()) {
      function.cue = Cue::kTakesOver;
      function.owner = Owner::kSender;
    }
    functions.push_back(std::move(function));
  }
  return functions;
}

void place(const Landmark& landmark, std::vector<Function>& functions) {
  bool found = false;
  for (Function& function : functions) {
    if (std::ranges::count(landmark.names, function.name) == 0) continue;
    function.cue = landmark.cue;
    function.owner = landmark.owner;
    found = true;
  }
  if (found) return;
  throw std::runtime_error("the kernel has no function " + std::string(landmark.names[0]) +
                           ", which tells the sender's work from the rest");
}

}  // namespace

CodeMap::CodeMap(std::istream& kallsyms) : functions_(read_functions(kallsyms)) {
  for (const Landmark& landmark : kLandmarks) place(landmark, functions_);
  // Of several names for one address, at() finds the last.
  std::ranges::stable_sort(functions_, {}, [](const Function& function) {
    return std::pair(function.address, function.cue);
  });
}

const Function& CodeMap::at(std::uint64_t address) const {
  return *std::prev(std::ranges::upper_bound(functions_, address, {}, &Function::address));
}

int depth_change(std::span<const std::uint8_t> instruction) {
  const auto is_prefix = [](std::uint8_t byte) {
    return (byte & 0xf0) == 0x40 || byte == 0x2e || byte == 0x3e || byte == 0xf2 || byte == 0xf3;
  };
  const auto opcode = std::ranges::find_if_not(instruction, is_prefix);
  if (opcode == instruction.end()) return 0;
  if (*opcode == 0xc3) return -1;
  const bool has_operand = opcode + 1 != instruction.end();
  const bool is_indirect_call = *opcode == 0xff && has_operand && (opcode[1] >> 3 & 7) == 2;
  return *opcode == 0xe8 || is_indirect_call ? 1 : 0;
}

}  // namespace cbbr::cost
