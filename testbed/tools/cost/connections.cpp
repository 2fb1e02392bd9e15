// SPDX-License-Identifier: GPL-2.0
#include "cost/connections.h"

#include <sys/epoll.h>

#include <algorithm>
#include <array>

#include "support/clock.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"
#include "traffic/socket_policy.h"
#include "traffic/subflow_census.h"

namespace cbbr::cost {

namespace {

using namespace std::chrono_literals;

constexpr int kV094Scheduler = 43;  // A TCP option.
constexpr size_t kBulkWriteBytes = 64 << 10;
constexpr size_t kFirstWindowsBytes = 40 << 10;
constexpr size_t kMessageBytes = 8000;
constexpr std::chrono::nanoseconds kMessagePeriod = 500ms;
constexpr size_t kReadBytes = 4 << 20;
constexpr int kPollMs = 500;
constexpr timeval kSocketPatience = {.tv_sec = 10, .tv_usec = 0};

SocketPolicy policy_for(const Rig& rig) {
  return {.transport = mptcp_transport(running_stack()),
          .data_source = socket_address(kFirstSenderAddress),
          .server = socket_address(rig.server_address())};
}

UniqueFd open_listener(const Rig& rig) {
  SocketPolicy policy = policy_for(rig);
  policy.is_server = true;
  return UniqueFd(rig.server().inside([&] { return open_data_socket(policy); }));
}

}  // namespace

Connections::Connections(const Rig& rig, const Run& run)
    : rig_(rig),
      run_(run),
      payload_(kBulkWriteBytes),
      listener_(open_listener(rig)),
      server_(listen_on(listener_, socket_address(rig.server_address()))),
      poller_(::epoll_create1(EPOLL_CLOEXEC)) {
  if (!poller_) fail_errno("cannot make an epoll set");
  set_option(listener_, SOL_SOCKET, SO_RCVTIMEO, kSocketPatience);
  reader_ = std::thread([this] { receive(); });
}

Connections::~Connections() {
  stopping_ = true;
  // This wakes a writer that waits for room.
  if (!senders_.empty()) ::shutdown(senders_[0].get(), SHUT_WR);
  if (writer_.joinable()) writer_.join();
  reader_.join();
}

void Connections::open_one() {
  SocketPolicy policy = policy_for(rig_);
  // Only then does v0.94 pass stock's algorithm on to the later subflows.
  policy.cc_moment = is_v094() ? CcMoment::kWhenConnected : CcMoment::kOnNewSocket;
  run_.algorithms.cc.copy(policy.cc.data(), policy.cc.size() - 1);
  UniqueFd sender(rig_.client().inside([&] { return open_data_socket(policy); }));
  const std::string& scheduler = run_.algorithms.scheduler;
  if (is_v094() && !try_tcp_option(sender, kV094Scheduler, scheduler)) {
    fail_errno("cannot select the scheduler {}", scheduler);
  }
  set_option(sender, SOL_SOCKET, SO_SNDTIMEO, kSocketPatience);

  if (!connect_to(sender, server_)) fail("cannot connect: no answer");
  configure_connected(sender.get(), policy);
  UniqueFd receiver = accept_from(listener_);
  epoll_event event = {.events = EPOLLIN, .data = {.fd = receiver.get()}};
  if (::epoll_ctl(poller_.get(), EPOLL_CTL_ADD, receiver.get(), &event) != 0) {
    fail_errno("cannot watch a socket");
  }
  // A reset leaves nothing behind for the next run.
  for (const UniqueFd* end : {&sender, &receiver})
    set_option(*end, SOL_SOCKET, SO_LINGER, linger{1, 0});
  senders_.push_back(std::move(sender));
  receivers_.push_back(std::move(receiver));
}

void Connections::open(int count) {
  const size_t first = senders_.size();
  for (int i = 0; i < count; ++i) {
    open_one();
    send(senders_.back(), 1);  // Subflows join once data has been acknowledged.
  }
  // Mainline joins them one after the other.
  std::this_thread::sleep_for(300ms + 3 * run_.workload.subflows * run_.workload.rtt);
  if (run_.workload.traffic != Traffic::kIdle) return;
  // The modules allocate for a subflow only when it carries data, so overflow every first window.
  for (size_t i = first; i < senders_.size(); ++i) {
    for (int write = 0; write < run_.workload.subflows; ++write)
      send(senders_[i], kFirstWindowsBytes);
    std::this_thread::sleep_for(run_.workload.rtt);
  }
}

void Connections::open_and_reset() {
  open_one();
  // In this order the reading thread never sees it break.
  receivers_.pop_back();
  senders_.pop_back();
}

void Connections::start_sending() {
  writer_ = std::thread([this] {
    if (run_.workload.traffic == Traffic::kMessages) return send_messages();
    while (!stopping_ && error_ == 0) send(senders_[0], kBulkWriteBytes);
  });
}

void Connections::fill_send_buffer() {
  // Without a bottleneck it never fills, and is small beside what is sent.
  if (!run_.workload.fills_bottleneck()) return;
  while (::send(senders_[0].get(), payload_.data(), payload_.size(), MSG_NOSIGNAL | MSG_DONTWAIT) >
         0) {
  }
}

void Connections::send(const UniqueFd& socket, size_t bytes) {
  if (::send(socket.get(), payload_.data(), bytes, MSG_NOSIGNAL) < 0) error_ = errno;
}

void Connections::send_messages() {
  Clock::time_point due = Clock::now();
  for (size_t turn = 0; !stopping_; ++turn) {
    send(senders_[turn % run_.workload.connections], kMessageBytes);
    due += kMessagePeriod / run_.workload.connections;
    std::this_thread::sleep_until(due);
  }
}

// It discards without copying, to leave as much of the one CPU as it can to the sender.
void Connections::receive() {
  std::array<epoll_event, 64> events = {};
  while (!stopping_) {
    const int ready = ::epoll_wait(poller_.get(), events.data(), events.size(), kPollMs);
    for (int i = 0; i < ready; ++i) {
      const ssize_t size = ::recv(events[i].data.fd, nullptr, kReadBytes, MSG_TRUNC | MSG_DONTWAIT);
      if (size > 0) {
        delivered_bytes_ += size;
      } else if (size == 0 || errno != EAGAIN) {
        error_ = size == 0 ? EPIPE : errno;
        return;
      }
    }
  }
}

void Connections::verify() const {
  if (error_ != 0) fail("a connection broke: {}", std::generic_category().message(error_));
  const std::vector<TcpSocket> sockets = rig_.client().inside([] { return list_tcp_sockets(4); });
  const auto subflows = std::ranges::count_if(sockets, [&](const TcpSocket& socket) {
    return socket.established && socket.cc == run_.algorithms.cc;
  });
  if (const auto wanted = std::ssize(senders_) * run_.workload.subflows; subflows != wanted) {
    fail("{} subflows run {}, instead of {}", subflows, run_.algorithms.cc, wanted);
  }
  if (run_.algorithms.scheduler == stock().scheduler) return;
  const int users = std::stoi(read_file("/sys/module/mptcp_arp/refcnt"));
  if (users < std::ssize(senders_))
    fail("only {} of {} connections use arp", users, senders_.size());
  const std::string table = rig_.client().inside([] { return read_file(kSubflowTable); });
  // On the host's clock, a few idle subflows are not met; see set_ups() in rows.cpp.
  const auto least = run_.workload.cpus() > 1 ? subflows * 9 / 10 : subflows;
  if (const auto entries = std::ranges::count(table, '\n') - 1; entries < least) {
    fail("only {} of {} subflows are in cbbr's table", entries, subflows);
  }
  if (run_.workload.traffic != Traffic::kIdle) return;
  const std::string details = rig_.client().inside([] { return run_checked({"ss", "-tin"}); });
  const auto used = std::ranges::count_if(split_words(details), [](const std::string& word) {
    return word.starts_with("data_segs_out:");
  });
  if (used < subflows) fail("only {} of {} subflows have carried data", used, subflows);
}

}  // namespace cbbr::cost
