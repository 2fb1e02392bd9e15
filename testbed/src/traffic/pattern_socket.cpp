// SPDX-License-Identifier: GPL-2.0
#include "traffic/pattern_socket.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <algorithm>
#include <cerrno>

#include "support/error.h"
#include "support/socket.h"

namespace cbbr {

PatternSocket::PatternSocket(const SocketPolicy& policy, std::uint64_t seed, const Ledger& ledger)
    : policy_(policy), pattern_(seed), ledger_(ledger), block_(kBlockBytes) {
  if (!policy.is_server) {
    ledger.start() = await_start();
    return;
  }
  listener_.reset(open_data_socket(policy));
  listen_on(listener_, policy.server);
  report_to_testbed();
}

void PatternSocket::open() {
  if (policy_.is_server) {
    socket_ = accept_from(listener_);
  } else {
    socket_.reset(open_data_socket(policy_));
    connect_to(socket_, policy_.server);
  }
  configure_connected(socket_.get(), policy_);
  set_option(socket_, IPPROTO_TCP, TCP_NODELAY, 1);
}

// Not SO_LINGER, which mainline's MPTCP ignores.
void PatternSocket::abort() {
  disconnect(socket_);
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
