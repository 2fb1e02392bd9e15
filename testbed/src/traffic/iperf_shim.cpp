// SPDX-License-Identifier: GPL-2.0
// Preloaded into iperf3, to give its data connection a SocketPolicy and an exact start time.
//
// Debian's iperf3 cannot ask for MPTCP, and mptcpize would serve neither v0.94 nor the choice of
// when TCP_CONGESTION is set. iperf3 makes its control connection first, then one for the data.

#include <fcntl.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "traffic/busy_reader.h"
#include "traffic/socket_policy.h"

namespace {

// Shorter reads are iperf3's own messages.
constexpr size_t kMinBlockBytes = 4096;
constexpr timeval kLongestRead = {0, 100'000};

cbbr::SocketPolicy policy;
bool has_control_connection = false;
cbbr::BusyReader busy_reader;
int data_socket = -1;
bool ignored_room_to_write = false;

[[gnu::constructor]] void receive_policy() {
  if (::recv(cbbr::kChannel, &policy, sizeof policy, MSG_WAITALL) != sizeof policy) {
    cbbr::die("read the socket policy");
  }
}

bool is_data_connection() { return std::exchange(has_control_connection, true); }

// A read for every packet would be most of a guest's work. Waiting inside the kernel for a whole
// block empties the receive queue just as promptly.
ssize_t wait_for_block(void* buffer, size_t size) {
  static bool is_blocking = false;
  if (!std::exchange(is_blocking, true) &&
      (::fcntl(data_socket, F_SETFL, 0) != 0 ||
       ::setsockopt(data_socket, SOL_SOCKET, SO_RCVTIMEO, &kLongestRead, sizeof kLongestRead) !=
           0)) {
    cbbr::die("make reads wait");
  }
  return ::recv(data_socket, buffer, size, MSG_WAITALL);
}

ssize_t read_block(void* buffer, size_t size) {
  static bool was_short = false;
  // Sends iperf3 back to its timers, instead of waiting on for the rest of the block.
  if (std::exchange(was_short, false)) {
    errno = EAGAIN;
    return -1;
  }
  const ssize_t received = policy.read_every_ns > 0
                               ? busy_reader.read(data_socket, buffer, size, policy.read_every_ns)
                               : wait_for_block(buffer, size);
  was_short = received > 0 && static_cast<size_t>(received) < size;
  return received;
}

}  // namespace

// The assembler names keep these apart from the C library's declarations of the same functions.
#pragma GCC visibility push(default)
int shim_socket(int family, int type, int protocol) __asm__("socket");
int shim_listen(int socket, int backlog) __asm__("listen");
int shim_connect(int socket, const sockaddr* address, socklen_t size) __asm__("connect");
int shim_accept(int listener, sockaddr* address, socklen_t* size) __asm__("accept");
ssize_t shim_read(int fd, void* buffer, size_t size) __asm__("read");
ssize_t shim_write(int fd, const void* buffer, size_t size) __asm__("write");
int shim_select(int count, fd_set* readable, fd_set* writable, fd_set* failed,
                timeval* timeout) __asm__("select");
#pragma GCC visibility pop

int shim_socket(int family, int type, int protocol) {
  if (type != SOCK_STREAM || family != policy.server.ss_family) {
    return static_cast<int>(::syscall(SYS_socket, family, type, protocol));
  }
  if (policy.is_server) return cbbr::open_data_socket(policy);
  if (!is_data_connection()) return cbbr::open_control_socket(policy);
  data_socket = cbbr::open_data_socket(policy);
  return data_socket;
}

int shim_listen(int socket, int backlog) {
  if (::syscall(SYS_listen, socket, backlog) != 0) return -1;
  cbbr::report_to_testbed();
  return 0;
}

int shim_connect(int socket, const sockaddr* address, socklen_t size) {
  if (socket == data_socket) cbbr::await_start();
  if (::syscall(SYS_connect, socket, address, size) != 0) return -1;
  if (socket == data_socket) cbbr::configure_connected(socket, policy);
  return 0;
}

int shim_accept(int listener, sockaddr* address, socklen_t* size) {
  const int socket = static_cast<int>(::syscall(SYS_accept, listener, address, size));
  if (socket >= 0 && is_data_connection()) {
    data_socket = socket;
    cbbr::configure_connected(socket, policy);
  }
  return socket;
}

ssize_t shim_read(int fd, void* buffer, size_t size) {
  static bool has_blocks = false;
  has_blocks = has_blocks || (fd == data_socket && size >= kMinBlockBytes);
  if (has_blocks && fd == data_socket) return read_block(buffer, size);
  return ::syscall(SYS_read, fd, buffer, size);
}

ssize_t shim_write(int fd, const void* buffer, size_t size) {
  if (fd == data_socket) ignored_room_to_write = false;
  return ::syscall(SYS_write, fd, buffer, size);
}

// Before and after its test, iperf3 spins on the writable data socket until the peer's next word.
// On a virtual clock, each millisecond of that takes thousands of system calls.
int shim_select(int count, fd_set* readable, fd_set* writable, fd_set* failed, timeval* timeout) {
  const bool has_data_socket = data_socket >= 0 && writable != nullptr;
  if (has_data_socket && ignored_room_to_write) FD_CLR(data_socket, writable);
  const long ready = ::syscall(SYS_select, count, readable, writable, failed, timeout);
  ignored_room_to_write = has_data_socket && ready > 0 && FD_ISSET(data_socket, writable);
  return static_cast<int>(ready);
}
