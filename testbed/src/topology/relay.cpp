// SPDX-License-Identifier: GPL-2.0
#include "topology/relay.h"

#include <linux/if_ether.h>
#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>

#include <list>
#include <map>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"
#include "topology/packet_port.h"
#include "topology/release_schedule.h"

namespace cbbr {

namespace {

using namespace std::chrono_literals;
using Time = ReleaseSchedule::Time;

// Short enough for a port to hold what arrives meanwhile.
constexpr Time kLongestUnwatched = 10ms;

class Lane {
 public:
  Lane(const Link& link, const Detour& detour, int ip_version, std::uint64_t seed)
      : port_(detour.from, detour.to, ip_version), schedule_(link, seed) {}

  // Returns when it next has work, unless a packet arrives on watched_fd().
  Time serve(Time zero_unix, Time now) {
    port_.take([&](Time arrival_unix, PacketPort::Frame frame) {
      const int bytes = static_cast<int>(frame.size()) - ETH_HLEN;
      if (const std::optional<Time> release = schedule_.admit(arrival_unix - zero_unix, bytes)) {
        held_.emplace_hint(held_.end(), *release, std::move(frame));
      }
    });
    std::vector<PacketPort::Frame> due;
    while (!held_.empty() && held_.begin()->first <= now) {
      due.push_back(std::move(held_.extract(held_.begin()).mapped()));
    }
    port_.send(due);
    return held_.empty() ? Time::max() : std::min(held_.begin()->first, now + kLongestUnwatched);
  }

  // A packet that cannot overtake those that wait need not wake us: it carries its arrival time.
  int watched_fd() const { return held_.empty() || !schedule_.keeps_order() ? port_.fd() : -1; }

 private:
  PacketPort port_;
  ReleaseSchedule schedule_;
  std::multimap<Time, PacketPort::Frame> held_;
};

// Where computing takes time, as in QEMU, the hosts' programs must not make a link late.
void become_punctual() {
  const sched_param priority = {.sched_priority = 1};
  ::sched_setscheduler(0, SCHED_FIFO, &priority);
  ::prctl(PR_SET_TIMERSLACK, 1);
}

[[noreturn]] void serve(std::list<Lane>& lanes, Time zero_unix) {
  const auto clock = [&] {
    return std::chrono::system_clock::now().time_since_epoch() - zero_unix;
  };
  std::vector<pollfd> watched;
  for (;;) {
    const Time now = clock();
    Time next = now + 1s;
    watched.clear();
    for (Lane& lane : lanes) {
      next = std::min(next, lane.serve(zero_unix, now));
      watched.push_back({lane.watched_fd(), POLLIN, 0});
    }
    const Time rest = std::max(next - clock(), Time());
    const timespec timeout = {rest / 1s, (rest % 1s).count()};
    ::ppoll(watched.data(), watched.size(), &timeout, nullptr);
  }
}

void run_relay(const std::vector<Hop>& hops, int ip_version, std::uint32_t seed) {
  std::list<Lane> lanes;
  for (const Hop& hop : hops) {
    if (!hop.detour) continue;
    lanes.emplace_back(*hop.link, *hop.detour, ip_version, std::uint64_t{seed} << 8 | lanes.size());
  }
  become_punctual();
  write_all(STDOUT_FILENO, "ready\n");
  const std::optional<std::string> zero_unix_ns = LineReader(STDIN_FILENO).next();
  if (zero_unix_ns) serve(lanes, Time(std::stoll(*zero_unix_ns)));
}

}  // namespace

Relay::Relay(const std::vector<Hop>& hops, int ip_version, std::uint32_t seed)
    : process_(
          [&] { run_relay(hops, ip_version, seed); },
          {.input = input_.reader.get(), .output = output_.writer.get(), .errors = errors_.fd()}) {
  input_.reader.reset();
  output_.writer.reset();
  if (LineReader(output_.reader.get()).next()) return;
  process_.wait();
  verify();
}

void Relay::start_at(Clock::time_point zero) {
  write_all(input_.writer.get(), fmt::format("{}\n", to_unix_ns(zero)));
}

void Relay::verify() {
  if (process_.poll()) fail("the router's relay stopped: {}", trim(errors_.content()));
}

}  // namespace cbbr
