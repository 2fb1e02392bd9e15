// SPDX-License-Identifier: GPL-2.0
#include "topology/relay.h"

#include <linux/if_ether.h>
#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>

#include <list>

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
constexpr Time kLongestUnwatched = 25ms;

// The start of the links' time, on the clock that stamps packets and on the one that we sleep by.
struct Zero {
  Time unix_time;
  Time monotonic;
};

class Lane {
 public:
  Lane(const Link& link, const Detour& detour, int ip_version, std::uint64_t seed, bool timed)
      : port_(detour.from, detour.to, ip_version, timed), schedule_(link, seed), timed_(timed) {}

  // Returns when it next has work, unless a packet arrives on watched_fd().
  Time serve(const Zero& zero, Time now) {
    port_.take([&](Time arrival_unix, PacketPort::Frame frame) {
      const int bytes = static_cast<int>(frame.size()) - ETH_HLEN;
      const std::optional<Time> release = schedule_.admit(arrival_unix - zero.unix_time, bytes);
      if (!release) return;
      last_release_ = zero.monotonic + *release;
      held_.emplace_hint(held_.end(), last_release_, std::move(frame));
    });
    const auto not_due = timed_ ? held_.end() : held_.upper_bound(now);
    port_.send(held_.begin(), not_due);
    held_.erase(held_.begin(), not_due);

    // A packet that cannot overtake those that wait need not wake us: it carries its arrival time.
    watched_ = last_release_ <= now || !schedule_.keeps_order();
    const Time soonest_release = std::max(last_release_, now + schedule_.least_delay());
    const Time next = watched_ ? Time::max() : std::min(soonest_release, now + kLongestUnwatched);
    return held_.empty() ? next : std::min(next, held_.begin()->first);
  }

  int watched_fd() const { return watched_ ? port_.fd() : -1; }

 private:
  PacketPort port_;
  ReleaseSchedule schedule_;
  bool timed_;
  bool watched_ = true;
  Time last_release_ = {};
  PacketPort::Frames held_;
};

// Where computing takes time, as in QEMU, the hosts' programs must not make a link late.
void become_punctual() {
  const sched_param priority = {.sched_priority = 1};
  ::sched_setscheduler(0, SCHED_FIFO, &priority);
  ::prctl(PR_SET_TIMERSLACK, 1);
}

timespec to_timespec(Time time) { return {time / 1s, (time % 1s).count()}; }

// Even reading the clock is a system call in User-Mode Linux. Returns the time.
Time wait(std::vector<pollfd>& watched, Time until) {
  if (std::ranges::all_of(watched, [](const pollfd& each) { return each.fd < 0; })) {
    const timespec deadline = to_timespec(until);
    if (::clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, nullptr) == 0) return until;
  } else if (until == Time::max()) {
    ::ppoll(watched.data(), watched.size(), nullptr, nullptr);
  } else {
    const timespec rest = to_timespec(std::max(until - Clock::now().time_since_epoch(), Time()));
    if (::ppoll(watched.data(), watched.size(), &rest, nullptr) == 0) return until;
  }
  return Clock::now().time_since_epoch();
}

[[noreturn]] void serve(std::list<Lane>& lanes, const Zero& zero) {
  std::vector<pollfd> watched;
  for (Time now = Clock::now().time_since_epoch();;) {
    Time next = Time::max();
    watched.clear();
    for (Lane& lane : lanes) {
      next = std::min(next, lane.serve(zero, now));
      watched.push_back({lane.watched_fd(), POLLIN, 0});
    }
    now = wait(watched, next);
  }
}

void run_relay(const std::vector<Hop>& hops, int ip_version, std::uint32_t seed, bool timed) {
  std::list<Lane> lanes;
  for (const Hop& hop : hops) {
    if (!hop.detour) continue;
    lanes.emplace_back(*hop.link, *hop.detour, ip_version, std::uint64_t{seed} << 8 | lanes.size(),
                       timed && hop.detour->to_is_free);
  }
  become_punctual();
  write_all(STDOUT_FILENO, "ready\n");
  const std::optional<std::string> zero_ns = LineReader(STDIN_FILENO).next();
  if (!zero_ns) return;
  const Time zero(std::stoll(*zero_ns));
  serve(lanes, {Time(to_unix_ns(Clock::time_point(zero))), zero});
}

}  // namespace

Relay::Relay(const std::vector<Hop>& hops, int ip_version, std::uint32_t seed, bool timed)
    : process_(
          [&] { run_relay(hops, ip_version, seed, timed); },
          {.input = input_.reader.get(), .output = output_.writer.get(), .errors = errors_.fd()}) {
  input_.reader.reset();
  output_.writer.reset();
  if (LineReader(output_.reader.get()).next()) return;
  process_.wait();
  verify();
}

void Relay::start_at(Clock::time_point zero) {
  write_all(input_.writer.get(), fmt::format("{}\n", Time(zero.time_since_epoch()).count()));
}

void Relay::verify() {
  if (process_.poll()) fail("the router's relay stopped: {}", trim(errors_.content()));
}

}  // namespace cbbr
