// SPDX-License-Identifier: GPL-2.0
#include "torture/wrap_trials.h"

#include "topology/settings.h"
#include "torture/stack.h"
#include "torture/upload.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

// One connection in 256 starts this near.
constexpr std::uint32_t kNearBytes = 16 << 20;
constexpr int kMostAttempts = 10'000;
// Fewer than the shortest copy has, so that any split lies beyond the wrap.
constexpr std::uint32_t kBytesBeforeWrap = 8;
constexpr std::uint64_t kMessageBytes = 8000;

// What the middleboxes have seen and done. It outlives them.
struct Wire {
  std::atomic<std::uint32_t> data_ack = 0;
  std::atomic<int> data_acks = 0;
  std::atomic<int> resets = 0;
  std::atomic<bool> kill_next_carrier = false;
  std::atomic<int> dead_path = 0;
};

Tamper watch(Wire& wire, int path) {
  return [&wire, path](Segment& segment, From from) {
    wire.resets += segment.has(TH_RST) ? 1 : 0;
    if (from == From::kServer) {
      if (const auto data_ack = segment.data_ack()) {
        wire.data_ack = *data_ack;
        ++wire.data_acks;
      }
      return 1;
    }
    if (segment.payload_bytes() > 0 && wire.kill_next_carrier.exchange(false)) {
      wire.dead_path = path;
    }
    return wire.dead_path == path ? 0 : 1;
  };
}

// The keys decide the first sequence number, so it takes many connections.
std::unique_ptr<Upload> upload_up_to_wrap(Context& context, const Rig& rig, Wire& wire) {
  for (int attempt = 0; attempt < kMostAttempts; ++attempt) {
    auto upload = std::make_unique<Upload>(context, rig);
    upload->disable_nagle();
    upload->write(1);
    upload->expect_arrival();
    std::this_thread::sleep_for(100ms);
    const std::uint32_t distance = -wire.data_ack;
    if (distance > kBytesBeforeWrap + Upload::kSettlingBytes && distance < kNearBytes) {
      upload->write(distance - kBytesBeforeWrap - Upload::kSettlingBytes);
      upload->expect_arrival();
      upload->settle();
      if (wire.data_ack == -kBytesBeforeWrap) return upload;
    }
    upload.reset();
    std::this_thread::sleep_for(100ms);
  }
  fail("no connection came to its wrap, in {} DATA_ACKs", wire.data_acks.load());
}

void cross_wrap(Context& context, const std::function<void(Upload&)>& prepare) {
  Wire wire;
  RigOptions options = context.rig_options();
  options.checksums = true;
  options.middleboxes = true;
  PathRig rig(options);
  for (int path = 1; path <= kPaths; ++path) rig.middlebox(path).tamper(watch(wire, path));
  const std::unique_ptr<Upload> upload = upload_up_to_wrap(context, rig, wire);

  wire.resets = 0;
  // A copy that comes second is dropped unchecked, so the original is lost.
  wire.kill_next_carrier = true;
  prepare(*upload);
  upload->write(kMessageBytes);
  upload->expect_arrival();
  wire.dead_path = 0;
  std::this_thread::sleep_for(2s);
  if (wire.resets > 0) fail("a subflow was reset at the wrap");
  upload->write(context.warm_up_bytes());
  upload->expect_end();
}

}  // namespace

void rescue_across_wrap(Context& context) {
  cross_wrap(context, [](Upload& /*upload*/) {});
}

void copy_across_wrap(Context& context) {
  if (context.scheduler != "arp") throw Skipped{"the modules are not in use"};
  Settings settings;
  cross_wrap(context, [&](Upload& upload) {
    // The short copies that time the other paths split this, and the rest of it is copied next.
    upload.write(1000);
    settings.set("/sys/module/mptcp_arp/parameters/copy_all", "1");
  });
}

}  // namespace cbbr::torture
