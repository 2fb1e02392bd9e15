// SPDX-License-Identifier: GPL-2.0
// How one end of a flow sets up its data socket, the same for iperf3 and our own workloads.
//
// The functions run in the flow's own process. On failure they end it, with the cause on standard
// error: iperf3 could do nothing with an exception.
#pragma once

#include <sys/socket.h>

#include <array>
#include <cstdint>

#include "topology/mptcp_stack.h"

namespace cbbr {

enum class Transport : std::uint8_t { kTcp, kMptcpV094, kMptcpMainline };

inline Transport mptcp_transport(MptcpStack stack) {
  return stack == MptcpStack::kV094 ? Transport::kMptcpV094 : Transport::kMptcpMainline;
}

enum class CcMoment : std::uint8_t { kNever, kOnNewSocket, kWhenConnected };

// Plain bytes, as it is passed to iperf3 over a socket.
struct SocketPolicy {
  Transport transport = Transport::kTcp;
  CcMoment cc_moment = CcMoment::kNever;
  std::array<char, 16> cc = {};
  int send_buffer_bytes = 0;  // 0 leaves it to autotuning.
  int receive_buffer_bytes = 0;
  std::int64_t read_every_ns = 0;  // 0 reads at once.
  bool is_server = false;
  sockaddr_storage data_source = {};  // The client's; they choose its path.
  sockaddr_storage control_source = {};
  sockaddr_storage server = {};
};

// A flow's process talks to the testbed over its standard input, a socket. It reports that it is
// ready, and a client is then told when to connect, in nanoseconds of CLOCK_MONOTONIC.
inline constexpr int kChannel = 0;

[[noreturn]] void die(const char* action);

void report_to_testbed();

// Reports, sleeps until the start, and returns that time.
std::int64_t await_start();

std::int64_t now_ns();
void sleep_until_ns(std::int64_t monotonic_ns);

// This one leaves a failure to its caller: it returns -1, with errno set.
int open_socket(int family, Transport transport, int flags = 0);

// The client's socket, bound to its path, or the server's listener, unbound.
int open_data_socket(const SocketPolicy& policy);

int open_control_socket(const SocketPolicy& policy);

// For the socket that connect() or accept() has just made ready.
void configure_connected(int socket, const SocketPolicy& policy);

}  // namespace cbbr
