// SPDX-License-Identifier: GPL-2.0
#include "torture/upload.h"

#include <linux/inet_diag.h>
#include <linux/sock_diag.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <algorithm>

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

constexpr size_t kBufferBytes = 65'536;
// Well short of kSlowTimeout, so that no timer of TCP's can have come to the rescue.
constexpr int kPatienceTicks = kSlowTimeout / 3 / std::chrono::milliseconds(kTickMs);

}  // namespace

Upload::Upload(Context& context, const Rig& rig, const UploadOptions& options)
    : progress_(context.progress),
      pattern_(context.random()),
      listener_(rig),
      client_(listener_.open_client()),
      buffer_(kBufferBytes) {
  if (options.receive_buffer > 0) {
    set_option(listener_.socket(), SOL_SOCKET, SO_RCVBUF, options.receive_buffer);
  }
  const std::string cc =
      options.cc.empty() ? one_of(context.random, context.algorithms) : options.cc;
  set_congestion_control(listener_.socket(), cc);
  if (options.cc_before_deferred_syn.empty()) {
    set_congestion_control(client_, cc);
    listener_.connect(client_);
  } else {
    set_option(client_, IPPROTO_TCP, TCP_FASTOPEN_CONNECT, 1);
    listener_.connect(client_);
    set_congestion_control(client_, options.cc_before_deferred_syn);
  }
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
    if (taken < 0 && (errno == EAGAIN || errno == EINPROGRESS)) return;
    if (taken < 0) fail_errno("cannot send");
    sent_ += taken;
  }
}

bool Upload::receive() {
  if (!server_) server_ = listener_.accept();
  pollfd wanted = {server_.get(), POLLIN, 0};
  for (int tick = 0; tick < kPatienceTicks; ++tick) {
    flush();
    // A read that the socket has not asked for would hide a lost wake-up.
    if (::poll(&wanted, 1, kTickMs) <= 0) continue;
    const ssize_t size = ::recv(server_.get(), buffer_.data(), kBufferBytes, 0);
    if (size < 0 && errno == EAGAIN) continue;
    if (size < 0) fail_errno("cannot receive");
    verify(std::span(buffer_).first(size));
    return size > 0;
  }
  fail("the upload stalled at {} of {} bytes\n{}", received_, written_, listener_.list_sockets());
}

void Upload::set_receive_buffer(int bytes) { set_option(server_, SOL_SOCKET, SO_RCVBUF, bytes); }

void Upload::verify(std::span<const char> bytes) {
  if (const auto at = pattern_.first_mismatch(received_, bytes)) {
    fail("byte {} arrived changed", *at);
  }
  received_ += bytes.size();
  if (received_ > sent_) fail("more arrived than was sent");
  progress_.verified_bytes += bytes.size();
}

void Upload::carry_on_for(std::chrono::milliseconds time) {
  constexpr auto kNap = 10ms;
  if (!server_) server_ = listener_.accept();
  for (auto naps = time / kNap; naps > 0; --naps) {
    flush();
    ssize_t size = 0;
    while ((size = ::recv(server_.get(), buffer_.data(), kBufferBytes, 0)) > 0) {
      verify(std::span(buffer_).first(size));
    }
    if (size == 0) fail("the stream ended early");
    if (errno != EAGAIN) fail_errno("cannot receive");
    std::this_thread::sleep_for(kNap);
  }
}

std::uint64_t Upload::queued_memory() const {
  std::array<std::uint32_t, SK_MEMINFO_VARS> memory = {};
  socklen_t size = sizeof memory;
  if (::getsockopt(client_.get(), SOL_SOCKET, SO_MEMINFO, memory.data(), &size) != 0) {
    fail_errno("cannot read the socket's memory");
  }
  return memory[SK_MEMINFO_WMEM_QUEUED];
}

void Upload::expect_arrival() {
  while (received_ < written_) {
    if (!receive()) fail("the stream ended early");
  }
}

std::uint32_t Upload::reported_cwnd_gain() const {
  tcp_bbr_info info = {};
  socklen_t size = sizeof info;
  if (::getsockopt(client_.get(), IPPROTO_TCP, TCP_CC_INFO, &info, &size) != 0) {
    fail_errno("cannot ask the congestion control");
  }
  return info.bbr_bw_lo > 0 ? info.bbr_cwnd_gain : 0;
}

void Upload::shut_down() {
  if (::shutdown(client_.get(), SHUT_WR) != 0) fail_errno("cannot shut down");
  is_shut_down_ = true;
}

void Upload::expect_end() {
  expect_arrival();
  if (!is_shut_down_) shut_down();
  while (receive()) continue;
}

// Subflows join once data has been acknowledged, and take any data once they have carried some.
void Upload::settle() {
  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds; ++round) {
    write(kSettlingBytes / kRounds);
    expect_arrival();
    std::this_thread::sleep_for(600ms);
  }
}

}  // namespace cbbr::torture
