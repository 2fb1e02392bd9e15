// SPDX-License-Identifier: GPL-2.0
#include "traffic/pattern_socket.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <algorithm>
#include <cerrno>

#include "support/error.h"

namespace cbbr {

namespace {

const sockaddr* server_of(const SocketPolicy& policy) {
  return reinterpret_cast<const sockaddr*>(&policy.server);
}

}  // namespace

PatternSocket::PatternSocket(const SocketPolicy& policy, std::uint64_t seed, const Ledger& ledger)
    : policy_(policy), pattern_(seed), ledger_(ledger), block_(kBlockBytes) {
  if (!policy.is_server) {
    ledger.start() = await_start();
    return;
  }
  listener_.reset(open_data_socket(policy));
  if (::bind(listener_.get(), server_of(policy), sizeof policy.server) != 0 ||
      ::listen(listener_.get(), SOMAXCONN) != 0) {
    die("listen");
  }
  report_to_testbed();
}

void PatternSocket::open() {
  if (policy_.is_server) {
    socket_.reset(::accept(listener_.get(), nullptr, nullptr));
    if (!socket_) die("accept");
  } else {
    socket_.reset(open_data_socket(policy_));
    if (::connect(socket_.get(), server_of(policy_), sizeof policy_.server) != 0) die("connect");
  }
  configure_connected(socket_.get(), policy_);
  const int on = 1;
  if (::setsockopt(socket_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) != 0) {
    die("set TCP_NODELAY");
  }
}

// Not SO_LINGER, which mainline's MPTCP ignores.
void PatternSocket::abort() {
  const sockaddr nobody = {.sa_family = AF_UNSPEC, .sa_data = {}};
  if (::connect(socket_.get(), &nobody, sizeof nobody) != 0) die("reset the connection");
  socket_.reset();
}

std::span<char> PatternSocket::block(std::int64_t bytes) {
  return std::span(block_).first(std::min(bytes, kBlockBytes));
}

void PatternSocket::send(std::int64_t bytes) {
  while (bytes > 0) {
    const std::span<char> part = block(bytes);
    pattern_.fill(sent_, part);
    const ssize_t size = ::send(socket_.get(), part.data(), part.size(), MSG_NOSIGNAL);
    if (size < 0) die("send");
    sent_ += size;
    bytes -= size;
  }
}

void PatternSocket::receive(std::int64_t bytes, Payload payload) {
  while (bytes > 0) {
    const ssize_t size = read_some(block(bytes));
    if (size < 0) die("receive");
    if (size == 0) fail("the connection ended after {} bytes", received_);
    if (const auto wrong = pattern_.first_mismatch(received_, block(size))) {
      fail("byte {} arrived changed", *wrong);
    }
    if (payload == Payload::kData) ledger_.received_bytes() += size;
    received_ += size;
    bytes -= size;
  }
}

ssize_t PatternSocket::read_some(std::span<char> block) {
  if (policy_.read_every_ns == 0) {
    return ::recv(socket_.get(), block.data(), block.size(), MSG_WAITALL);
  }
  for (;;) {
    // Waking at the ticks in between would find nothing, and only cost the guest time.
    pollfd readable = {socket_.get(), POLLIN, 0};
    ::poll(&readable, 1, -1);
    const ssize_t size =
        busy_reader_.read(socket_.get(), block.data(), block.size(), policy_.read_every_ns);
    if (size >= 0 || errno != EAGAIN) return size;
  }
}

}  // namespace cbbr
