// SPDX-License-Identifier: GPL-2.0
#include "torture/connection.h"

#include <netinet/tcp.h>
#include <poll.h>
#include <sys/sendfile.h>

#include <algorithm>
#include <thread>

#include "support/error.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

constexpr size_t kLargestWrite = 70'000;
// Keeps an endless stream from taking long to drain, and lets a pause close the window.
constexpr int kSmallBuffer = 48'000;
constexpr auto kReaderPause = 700ms;
constexpr auto kJoinPause = 300ms;
// The first lets subflows join, and the second lets the scheduler meet them.
constexpr std::uint64_t kGreetings = 2;
constexpr std::array kAlgorithms = {"cbbr", "cbbr_sbd", "cubic", "bbr", "reno"};

}  // namespace

std::string describe(const Plan& plan) {
  constexpr std::array kMoments = {"before connect", "when connected", "by default"};
  constexpr std::array kWrites = {"writes", "single bytes", "sendfile"};
  constexpr std::array kEndings = {"half-close", "close", "reset", "abandon", "disconnect"};
  return fmt::format("{} {}, {}, {}{}{}{}", plan.cc, kMoments.at(static_cast<size_t>(plan.moment)),
                     kWrites.at(static_cast<size_t>(plan.writes)),
                     kEndings.at(static_cast<size_t>(plan.ending)),
                     plan.no_delay ? ", no delay" : "", plan.reader_pauses ? ", pauses" : "",
                     plan.switches_cc ? ", switches" : "");
}

Connector::Connector(const Rig& rig, Progress& progress)
    : progress_(progress), listener_(rig), buffer_(kLargestWrite) {}

void Connector::carry_out(const Plan& plan) {
  plan_ = plan;
  random_.seed(plan.seed);
  upload_resumes_ = {};
  client_ = {
      .socket = std::move(client_.socket), .pattern = Pattern(random_()), .to_send = plan.upload};
  server_ = {.socket = {}, .pattern = Pattern(random_()), .to_send = plan.download};
  try {
    connect();
    accept();
    ++progress_.connections;
    exchange();
  } catch (const Error& error) {
    fail("{} ({}; {})", error.what(), describe(plan), positions());
  }
  if (plan.ending != Ending::kDisconnect) client_.socket.reset();
  server_.socket.reset();
}

void Connector::connect() {
  if (!client_.socket) client_.socket = listener_.open_client();
  if (plan_.moment == Moment::kBeforeConnect) {
    set_congestion_control(listener_.socket(), plan_.cc);
    set_congestion_control(client_.socket, plan_.cc);
  }
  listener_.connect(client_.socket);
}

void Connector::accept() {
  server_.socket = listener_.accept();
  for (const End* end : {&client_, &server_}) {
    if (plan_.moment == Moment::kWhenConnected) set_congestion_control(end->socket, plan_.cc);
    set_option(end->socket, IPPROTO_TCP, TCP_NODELAY, int{plan_.no_delay});
    if (plan_.upload == kEndless) set_option(end->socket, SOL_SOCKET, SO_SNDBUF, kSmallBuffer);
    if (plan_.reader_pauses) set_option(end->socket, SOL_SOCKET, SO_RCVBUF, kSmallBuffer);
  }
}

void Connector::exchange() {
  const bool ends_early = plan_.ending >= Ending::kReset;
  Clock::time_point reads_resume = Clock::now() + (plan_.reader_pauses ? kReaderPause : 0ms);
  for (int idle_ticks = 0; !client_.saw_end || !server_.saw_end;) {
    if (ends_early && server_.received >= plan_.upload / 2) return cut_short();
    while (progress_.holding && !progress_.winding_up) std::this_thread::sleep_for(1s);
    const bool reading = Clock::now() >= reads_resume;
    const auto interest = [&](const End& end, const End& peer) {
      const auto events = static_cast<short>((has_work(end, peer) ? POLLOUT : 0) |
                                             (reading && !end.saw_end ? POLLIN : 0));
      return pollfd{events != 0 ? end.socket.get() : -1, events, 0};
    };
    std::array<pollfd, 2> ends = {interest(client_, server_), interest(server_, client_)};
    ::poll(ends.data(), ends.size(), kTickMs);

    bool moved = false;
    for (const size_t side : {0, 1}) {
      End& end = side == 0 ? client_ : server_;
      const End& peer = side == 0 ? server_ : client_;
      if (ends[side].revents == 0) continue;
      if (plan_.switches_cc && random_() % 8 == 0) {
        set_congestion_control(end.socket, one_of(random_, kAlgorithms));
      }
      if (reading && !end.saw_end) moved |= receive(end, peer);
      if (has_work(end, peer) && (ends[side].revents & ~POLLIN) != 0) moved |= send(end);
    }
    if (plan_.reader_pauses && reading && random_() % 256 == 0) {
      reads_resume = Clock::now() + kReaderPause;
    }
    idle_ticks = moved ? 0 : idle_ticks + 1;
    if (idle_ticks == kHangTicks) fail("the transfer hung\n{}", listener_.list_sockets());
  }
}

bool Connector::has_work(const End& end, const End& peer) const {
  if (end.shut_down || (&end == &client_ && Clock::now() < upload_resumes_)) return false;
  // Mainline opens no subflow once the server has shut down.
  if (plan_.awaits_joins && &end == &server_ && end.received <= kGreetings) return false;
  return end.sent != end.to_send || !plan_.awaits_delivery || peer.received == end.sent;
}

bool Connector::send(End& end) {
  if (end.to_send == kEndless && progress_.winding_up) end.to_send = end.sent;
  if (end.sent == end.to_send) {
    finish_sending(end);
    return true;
  }
  const bool greets = plan_.awaits_joins && &end == &client_ && end.sent < kGreetings;
  if (greets) upload_resumes_ = Clock::now() + kJoinPause;
  const size_t most =
      greets || plan_.writes == Writes::kSingleBytes ? 1 : kLargestWrite >> random_() % 8;
  const size_t size = std::min(between(random_, 1, most), end.to_send - end.sent);
  end.pattern.fill(end.sent, std::span(buffer_).first(size));
  const ssize_t taken = plan_.writes == Writes::kSendfile
                            ? send_from_file(end, size)
                            : ::send(end.socket.get(), buffer_.data(), size, 0);
  if (taken < 0 && errno != EAGAIN) fail_errno("cannot send");
  if (taken > 0) end.sent += taken;
  return taken > 0;
}

// A new file each time: the kernel may still be sending from the pages of the last.
ssize_t Connector::send_from_file(const End& end, size_t size) {
  const MemoryFile file({buffer_.data(), size});
  off_t offset = 0;
  return ::sendfile(end.socket.get(), file.fd(), &offset, size);
}

void Connector::finish_sending(End& end) {
  end.shut_down = true;
  if (plan_.ending == Ending::kClose && &end == &client_) {
    end.saw_end = true;
    end.socket.reset();
  } else if (plan_.ending != Ending::kClose && ::shutdown(end.socket.get(), SHUT_WR) != 0) {
    fail_errno("cannot shut down");
  }
}

bool Connector::receive(End& end, const End& peer) {
  const ssize_t size = ::recv(end.socket.get(), buffer_.data(), buffer_.size(), 0);
  if (size < 0 && errno == EAGAIN) return false;
  if (size < 0) fail_errno("cannot receive");
  if (size == 0) {
    if (!peer.shut_down || end.received != peer.sent) fail("the stream ended early");
    end.saw_end = true;
    return true;
  }
  if (const auto at = peer.pattern.first_mismatch(end.received, std::span(buffer_).first(size))) {
    fail("byte {} arrived changed", *at);
  }
  end.received += size;
  if (end.received > peer.sent) fail("more arrived than was sent");
  progress_.verified_bytes += size;
  return true;
}

void Connector::cut_short() {
  if (plan_.ending == Ending::kDisconnect) return disconnect(client_.socket);
  End& first = random_() % 2 == 0 ? client_ : server_;
  if (plan_.ending == Ending::kReset) set_option(first.socket, SOL_SOCKET, SO_LINGER, linger{1, 0});
  first.socket.reset();
  // Lets the other end meet the news while it is still open.
  std::this_thread::sleep_for(1ms * between(random_, 0, 30));
}

std::string Connector::positions() const {
  return fmt::format("port {}, {} of {} bytes up, {} of {} down", listener_.port(),
                     server_.received, client_.sent, client_.received, server_.sent);
}

}  // namespace cbbr::torture
