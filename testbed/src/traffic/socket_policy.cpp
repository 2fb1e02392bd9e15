// SPDX-License-Identifier: GPL-2.0
#include "traffic/socket_policy.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <ctime>

namespace cbbr {

namespace {

constexpr int kV094MptcpEnabled = 42;
constexpr std::int64_t kNsPerSecond = 1'000'000'000;

template <typename Value>
void set_option(int socket, int level, int name, const Value& value, const char* action) {
  if (::setsockopt(socket, level, name, &value, sizeof value) != 0) die(action);
}

int new_socket(const SocketPolicy& policy, Transport transport) {
  const int socket = open_socket(policy.server.ss_family, transport);
  if (socket < 0) die(transport == Transport::kTcp ? "open a socket" : "open an MPTCP socket");
  return socket;
}

void bind_to(int socket, const sockaddr_storage& source) {
  if (::bind(socket, reinterpret_cast<const sockaddr*>(&source), sizeof source) != 0) {
    die("bind to the path's address");
  }
}

void select_cc_at(CcMoment now, int socket, const SocketPolicy& policy) {
  if (policy.cc_moment != now) return;
  set_option(socket, IPPROTO_TCP, TCP_CONGESTION, policy.cc, "set TCP_CONGESTION");
}

}  // namespace

void die(const char* action) {
  std::fprintf(stderr, "cannot %s: ", action);
  std::perror(nullptr);
  ::_exit(EXIT_FAILURE);
}

void report_to_testbed() {
  if (::send(kChannel, "\n", 1, 0) != 1) die("reach the testbed");
}

std::int64_t await_start() {
  report_to_testbed();
  std::int64_t start_ns = 0;
  if (::recv(kChannel, &start_ns, sizeof start_ns, MSG_WAITALL) != sizeof start_ns) {
    die("learn when to start");
  }
  sleep_until_ns(start_ns);
  return start_ns;
}

std::int64_t now_ns() {
  timespec now = {};
  ::clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * kNsPerSecond + now.tv_nsec;
}

void sleep_until_ns(std::int64_t monotonic_ns) {
  const timespec until = {monotonic_ns / kNsPerSecond, monotonic_ns % kNsPerSecond};
  while (::clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, nullptr) == EINTR) {
  }
}

int open_socket(int family, Transport transport, int flags) {
  const int protocol =
      transport == Transport::kMptcpMainline ? int{IPPROTO_MPTCP} : int{IPPROTO_TCP};
  // Not socket(), which the shim in iperf3 replaces.
  const int socket = static_cast<int>(::syscall(SYS_socket, family, SOCK_STREAM | flags, protocol));
  if (socket < 0 || transport != Transport::kMptcpV094) return socket;
  const int on = 1;
  if (::setsockopt(socket, IPPROTO_TCP, kV094MptcpEnabled, &on, sizeof on) == 0) return socket;
  ::close(socket);
  return -1;
}

int open_data_socket(const SocketPolicy& policy) {
  const int socket = new_socket(policy, policy.transport);
  if (policy.send_buffer_bytes > 0) {
    set_option(socket, SOL_SOCKET, SO_SNDBUF, policy.send_buffer_bytes, "set SO_SNDBUF");
  }
  if (policy.receive_buffer_bytes > 0) {
    set_option(socket, SOL_SOCKET, SO_RCVBUF, policy.receive_buffer_bytes, "set SO_RCVBUF");
  }
  select_cc_at(CcMoment::kOnNewSocket, socket, policy);
  if (!policy.is_server) bind_to(socket, policy.data_source);
  return socket;
}

int open_control_socket(const SocketPolicy& policy) {
  const int socket = new_socket(policy, Transport::kTcp);
  bind_to(socket, policy.control_source);
  return socket;
}

void configure_connected(int socket, const SocketPolicy& policy) {
  select_cc_at(CcMoment::kWhenConnected, socket, policy);
  // A background flow must stop when it is told to, not when its buffer is empty.
  if (policy.transport == Transport::kTcp) {
    set_option(socket, SOL_SOCKET, SO_LINGER, linger{1, 0}, "set SO_LINGER");
  }
}

}  // namespace cbbr
