// SPDX-License-Identifier: GPL-2.0
#include "torture/resource_trials.h"

#include "support/files.h"
#include "support/text.h"
#include "topology/settings.h"
#include "torture/bad_receivers.h"
#include "torture/stack.h"
#include "torture/upload.h"
#include "traffic/subflow_census.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t kPlenty = 1ULL << 40;
// The peer chooses the window, so that must not be what limits the sender.
constexpr int kHugeBuffer = 64 << 20;
// Too small for window scaling, whose rounding would keep a full receiver's window ajar.
constexpr int kBlockingBuffer = 30'000;

using Measure = std::function<std::uint64_t(Context&, PathRig&)>;

struct Comparison {
  std::uint64_t ours;
  std::uint64_t stock;
};

// Both runs draw the same congestion control.
Comparison beside_default_scheduler(Context& context, int paths, const Measure& measure) {
  if (context.scheduler != "arp") throw Skipped{"this compares arp with the default scheduler"};
  Settings settings;
  settings.set(sysctl_file("net.core.rmem_max"), std::to_string(kHugeBuffer));
  // How far autotuning goes is STARTUP's luck under any scheduler, so there is none.
  settings.set(sysctl_file("net.ipv4.tcp_wmem"), "4096 400000 400000");
  const auto run = [&, random = context.random](const std::string& scheduler) {
    context.random = random;
    // This waits for the sockets that earlier runs have left.
    unload_modules();
    PathRig rig(
        {.scheduler = scheduler, .ipv6 = context.ipv6, .paths = paths, .middleboxes = true});
    return measure(context, rig);
  };
  return {.ours = run("arp"), .stock = run("default")};
}

void on_all_paths(PathRig& rig, Tamper (*receiver)()) {
  for (int path = 1; path <= rig.paths(); ++path) rig.middlebox(path).tamper(receiver());
}

std::uint64_t subflow_memory(const Rig& rig) {
  const NetNamespace::Visit visit(rig.client());
  std::uint64_t bytes = 0;
  for (const TcpSocket& socket : list_tcp_sockets(rig.ip_version())) {
    bytes += socket.queued_memory;
  }
  return bytes;
}

// With no traffic, all are the timer's.
std::uint64_t interrupts() {
  for (const std::string& line : split_lines(read_file("/proc/stat"))) {
    if (line.starts_with("intr ")) return std::stoull(split_words(line).at(1));
  }
  fail("/proc/stat does not count interrupts");
}

void start_bulk(Upload& upload) {
  upload.settle();
  upload.write(kPlenty);
  upload.carry_on_for(1s);
}

void expect_rest(Context& context, int receive_buffer, void (*stall)(PathRig&, Upload&)) {
  if (context.small) throw Skipped{"a debug kernel never rests"};
  // The kernel's own timers come and go by up to one a second, under either scheduler.
  constexpr std::chrono::seconds kSpell = 30s;
  constexpr std::uint64_t kNoise = kSpell.count();
  constexpr int kSpells = 8;
  const auto [ours, stock] =
      beside_default_scheduler(context, kPaths, [&](Context& same, PathRig& rig) {
        Upload upload(same, rig, {.receive_buffer = receive_buffer});
        stall(rig, upload);
        // TCP takes two minutes to back off, but a timer that spins never stops.
        std::uint64_t fewest = UINT64_MAX;
        for (int spell = 0; spell < kSpells; ++spell) {
          const std::uint64_t before = interrupts();
          std::this_thread::sleep_for(kSpell);
          fewest = std::min(fewest, interrupts() - before);
        }
        return fewest;
      });
  context.remark = fmt::format("  {} wake-ups in {} s against {}", ours, kSpell.count(), stock);
  if (ours > stock + kNoise) fail("it does not rest");
}

}  // namespace

void bound_memory(Context& context, Tamper (*receiver)(), Onset onset) {
  const Measure peak_memory = [&](Context& same, PathRig& rig) {
    // TCP waits half an RTT for a receiver to make up its mind about what it has SACKed.
    for (int path = 1; path <= rig.paths(); ++path) rig.shape(path, "delay 30ms");
    if (onset == Onset::kHandshake) on_all_paths(rig, receiver);
    Upload upload(same, rig, {.receive_buffer = kHugeBuffer});
    start_bulk(upload);
    if (onset == Onset::kMidTransfer) on_all_paths(rig, receiver);
    std::uint64_t most = 0;
    for (int look = 0; look < 40 * same.scale; ++look) {
      upload.carry_on_for(100ms);
      most = std::max(most, upload.queued_memory() + subflow_memory(rig));
    }
    return most;
  };
  // A lone subflow has no sibling to be found late against.
  for (const int paths : {1, kPaths}) {
    const auto [ours, stock] = beside_default_scheduler(context, paths, peak_memory);
    context.remark += fmt::format("  {} kB against {} on {}", ours / 1000, stock / 1000, paths);
    if (ours > 2 * stock) fail("it takes over twice the default scheduler's memory");
  }
}

void rest_when_idle(Context& context) {
  expect_rest(context, kHugeBuffer, [](PathRig& /*rig*/, Upload& upload) { upload.settle(); });
}

void rest_while_reader_pauses(Context& context) {
  expect_rest(context, kBlockingBuffer, [](PathRig& /*rig*/, Upload& upload) {
    start_bulk(upload);
    for (int push = 0; push < 50; ++push) {
      upload.write(0);
      std::this_thread::sleep_for(100ms);
    }
  });
}

void rest_while_windows_are_closed(Context& context) {
  expect_rest(context, kHugeBuffer, [](PathRig& rig, Upload& upload) {
    start_bulk(upload);
    on_all_paths(rig, closing_window);
    upload.carry_on_for(1s);
  });
}

// Without a route, TCP counts nothing as sent, so no window ever fills.
void rest_while_links_are_down(Context& context) {
  expect_rest(context, kHugeBuffer, [](PathRig& rig, Upload& upload) {
    upload.settle();
    for (int path = 1; path <= kPaths; ++path) rig.set_link(path, false);
    upload.write(kPlenty);
  });
}

// cbbr retries a silent path every second. A receiver that is out of memory is not silent.
void back_off_while_refused(Context& context) {
  if (context.small) throw Skipped{"a debug kernel would take minutes"};
  constexpr std::chrono::seconds kSpell = 30s;
  // Two timeouts in a spell, and what the ACK for each lets out.
  constexpr int kMostPerPath = 10;
  std::atomic<int> sent = 0;
  PathRig rig(
      {.scheduler = context.scheduler, .ipv6 = context.ipv6, .paths = kPaths, .middleboxes = true});
  Upload upload(context, rig, {.receive_buffer = kHugeBuffer});
  start_bulk(upload);
  for (int path = 1; path <= kPaths; ++path) {
    rig.middlebox(path).tamper([&, refuse = refusing_data()](Segment& segment, From from) {
      if (from == From::kClient && segment.payload_bytes() > 0) ++sent;
      return refuse(segment, from);
    });
  }
  upload.carry_on_for(kSpell);
  if (sent.exchange(0) == 0) fail("nothing was refused");
  std::this_thread::sleep_for(kSpell);
  context.remark = fmt::format("  {} packets in {} s", sent.load(), kSpell.count());
  if (sent > kMostPerPath * kPaths) fail("it does not back off");
}

}  // namespace cbbr::torture
