// SPDX-License-Identifier: GPL-2.0
#include "torture/upload.h"

#include <netinet/tcp.h>
#include <poll.h>

#include <algorithm>

#include "torture/stack.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

constexpr size_t kBufferBytes = 65'536;
// Well short of kSlowTimeout, so that no timer of TCP's can have come to the rescue.
constexpr int kPatienceTicks = kSlowTimeout / 3 / std::chrono::milliseconds(kTickMs);

}  // namespace

Upload::Upload(Context& context, const Rig& rig, int receive_buffer)
    : progress_(context.progress),
      pattern_(context.random()),
      listener_(rig),
      client_(listener_.open_client()),
      buffer_(kBufferBytes) {
  if (receive_buffer > 0) set_option(listener_.socket(), SOL_SOCKET, SO_RCVBUF, receive_buffer);
  const std::string cc = one_of(context.random, context.algorithms);
  set_congestion_control(listener_.socket().get(), cc);
  set_congestion_control(client_.get(), cc);
  listener_.connect(client_);
  ++progress_.connections;
}

void Upload::disable_nagle() { set_option(client_, IPPROTO_TCP, TCP_NODELAY, 1); }

void Upload::write(std::uint64_t bytes) {
  written_ += bytes;
  flush();
}

void Upload::flush() {
  while (sent_ < written_) {
    const std::span<char> part = std::span(buffer_).first(std::min(written_ - sent_, kBufferBytes));
    pattern_.fill(sent_, part);
    const ssize_t taken = ::send(client_.get(), part.data(), part.size(), 0);
    if (taken < 0 && errno == EAGAIN) return;
    if (taken < 0) fail_errno("cannot send");
    sent_ += taken;
  }
}

bool Upload::receive() {
  if (!server_) server_ = listener_.accept();
  pollfd wanted = {server_.get(), POLLIN, 0};
  ssize_t size = 0;
  for (int tick = 0; (size = ::recv(server_.get(), buffer_.data(), kBufferBytes, 0)) < 0; ++tick) {
    if (errno != EAGAIN) fail_errno("cannot receive");
    if (tick == kPatienceTicks) fail("the upload stalled at {} of {} bytes", received_, written_);
    flush();
    ::poll(&wanted, 1, kTickMs);
  }
  if (const auto at = pattern_.first_mismatch(received_, std::span(buffer_).first(size))) {
    fail("byte {} arrived changed", *at);
  }
  received_ += size;
  if (received_ > sent_) fail("more arrived than was sent");
  progress_.verified_bytes += size;
  return size > 0;
}

void Upload::expect_arrival() {
  while (received_ < written_) {
    if (!receive()) fail("the stream ended early");
  }
}

void Upload::expect_end() {
  expect_arrival();
  if (::shutdown(client_.get(), SHUT_WR) != 0) fail_errno("cannot shut down");
  while (receive()) continue;
}

// Subflows join once data has been acknowledged, and take any data once they have carried some.
void Upload::settle() {
  for (int round = 0; round < 3; ++round) {
    write(1000);
    expect_arrival();
    std::this_thread::sleep_for(600ms);
  }
}

}  // namespace cbbr::torture
