// SPDX-License-Identifier: GPL-2.0
#include "torture/callback_trials.h"

#include "support/error.h"
#include "topology/settings.h"
#include "torture/socket_listing.h"
#include "torture/stack.h"
#include "torture/upload.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

// arp would hide some of the effects, as it sizes bursts and excuses a path from probing its RTT.
RigOptions one_watched_path(const Context& context) {
  if (context.small) throw Skipped{"a debug kernel is too slow to fill the link"};
  return {.scheduler = "default", .ipv6 = context.ipv6, .paths = 1, .middleboxes = true};
}

struct Sent {
  std::uint64_t bytes = 0;
  std::uint64_t longest_burst = 0;
};

Sent watch_sending(PathRig& rig, Upload& upload, std::chrono::milliseconds time) {
  const auto sent = std::make_shared<Sent>();
  rig.middlebox(1).tamper([sent](Segment& segment, From /*from*/) {
    sent->bytes += segment.payload_bytes();
    sent->longest_burst = std::max<std::uint64_t>(sent->longest_burst, segment.payload_bytes());
    return 1;
  });
  upload.write(1'000'000);
  upload.carry_on_for(time);
  rig.middlebox(1).tamper({});
  upload.expect_arrival();
  return *sent;
}

// The MPTCP socket learns of it only once it is short of room.
std::uint64_t subflow_send_buffer(const Rig& rig) {
  return static_cast<std::uint64_t>(number_after(list_established(rig.client(), "-tmH"), ",tb"));
}

}  // namespace

// The minimum RTT expires after 10 s. A sender that is not told of the restart then cuts its window
// to four packets at the first ACK, to drain a queue that is long gone. The delay rises first, as
// an RTT that equals the minimum would renew it.
void restart_from_idle(Context& context) {
  PathRig rig(one_watched_path(context));
  rig.shape(1, "delay 45ms");
  Upload upload(context, rig);
  upload.write(1'500'000);
  upload.expect_arrival();
  rig.shape(1, "delay 50ms");
  const auto sent_after = [&](std::chrono::seconds pause) {
    std::this_thread::sleep_for(pause);
    return watch_sending(rig, upload, 400ms).bytes;
  };
  const std::uint64_t after_short = sent_after(1s);
  const std::uint64_t after_long = sent_after(11s);
  context.remark = fmt::format("  {} kB against {}", after_long / 1000, after_short / 1000);
  if (4 * after_long < 3 * after_short) fail("it is slow to resume after a long pause");
}

// The sysctl holds only for an algorithm that does not size its own bursts.
void size_bursts(Context& context) {
  constexpr std::uint64_t kThreePackets = 4500;
  PathRig rig(one_watched_path(context));
  Settings settings;
  if (is_v094()) {
    settings.set(sysctl_file("net.ipv4.tcp_min_tso_segs"), "8");
  } else {
    set_sysctl(rig.client(), "net.ipv4.tcp_min_tso_segs", "8");
  }
  const auto longest_burst = [&](const std::string& cc) {
    Upload upload(context, rig, {.cc = cc});
    upload.write(500'000);
    upload.expect_arrival();
    return watch_sending(rig, upload, 500ms).longest_burst;
  };
  const std::uint64_t ours = longest_burst("");
  const std::uint64_t cubic = longest_burst("cubic");
  context.remark = fmt::format("  {} bytes against cubic's {}", ours, cubic);
  if (cubic <= kThreePackets) fail("the sysctl has no effect, so this shows nothing");
  if (ours > kThreePackets) fail("its bursts are those of the sysctl");
}

// Three windows, where TCP reserves two.
void size_send_buffer(Context& context) {
  const PathRig rig(one_watched_path(context));
  const auto send_buffer = [&](const std::string& cc) {
    Upload upload(context, rig, {.cc = cc});
    upload.write(100);
    upload.expect_arrival();
    return subflow_send_buffer(rig);
  };
  const std::uint64_t ours = send_buffer("");
  const std::uint64_t cubic = send_buffer("cubic");
  context.remark = fmt::format("  {} kB against cubic's {}", ours / 1000, cubic / 1000);
  if (4 * ours < 5 * cubic) fail("its send buffer is no larger than TCP's default");
}

}  // namespace cbbr::torture
