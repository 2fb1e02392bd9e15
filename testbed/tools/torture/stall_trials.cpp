// SPDX-License-Identifier: GPL-2.0
#include "torture/stall_trials.h"

#include "support/error.h"
#include "torture/faults.h"
#include "torture/stack.h"
#include "torture/upload.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

RigOptions with_slow_timeouts(const Context& context) {
  if (context.scheduler != "arp") throw Skipped{"only arp promises this"};
  RigOptions options = context.rig_options();
  options.slow_timeouts = true;
  return options;
}

void make_later_paths_backups(PathRig& rig) {
  for (int path = 2; path <= kPaths; ++path) rig.set_backup(path, true);
  // v0.94's path manager takes half a second to notice.
  std::this_thread::sleep_for(700ms);
}

// Which path the scheduler prefers is its own affair, so each is silenced in turn.
void with_each_path_silent(Context& context, int receive_buffer, std::uint64_t bytes) {
  PathRig rig(with_slow_timeouts(context));
  for (int path = 1; path <= kPaths; ++path) {
    Upload upload(context, rig, {.receive_buffer = receive_buffer});
    upload.settle();
    rig.shape(path, "loss 100%");
    upload.write(bytes);
    upload.expect_arrival();
    rig.shape(path, "");
  }
}

// Lets the last data through on one path, and copies on the others only after the shutdown. Drops
// every DATA_FIN that comes without data.
class CopyComesFirst {
 public:
  int copies_of(const Segment& segment, From from, int path) {
    if (from == From::kServer) return has_copied_ ? 1 : 0;
    if (segment.payload_bytes() == 0) return 0;
    int none = 0;
    if (first_path_.compare_exchange_strong(none, path)) return 1;
    if (path == first_path_ || !is_shut_down_) return 0;
    has_copied_ = true;
    return 1;
  }

  void note_shutdown() { is_shut_down_ = true; }
  bool has_copied() const { return has_copied_; }

 private:
  std::atomic<int> first_path_ = 0;
  std::atomic<bool> is_shut_down_ = false;
  std::atomic<bool> has_copied_ = false;
};

}  // namespace

// Nagle holds a short segment back while another is unacknowledged, even if that is its original.
void rescue_messages(Context& context) { with_each_path_silent(context, 0, 100); }

// The scheduler must keep its timer running while Nagle refuses the second message.
void rescue_by_backup(Context& context) {
  PathRig rig(with_slow_timeouts(context));
  make_later_paths_backups(rig);
  Upload upload(context, rig);
  upload.settle();
  rig.shape(1, "loss 100%");
  upload.write(100);
  upload.write(100);
  upload.expect_arrival();
  rig.shape(1, "");
}

// The window closes on the missing data, and no ACK comes to ask the scheduler again.
void rescue_behind_small_window(Context& context) {
  with_each_path_silent(context, 10'000, 100'000);
}

// Data behind the gap fills a buffer that has shrunk since its window was promised. The receiver
// must still take the missing data, as its reader can free nothing without it.
void rescue_into_full_buffer(Context& context) {
  if (is_v094()) throw Skipped{"v0.94 itself drops that data, and takes minutes to recover"};
  PathRig rig(context.rig_options());
  for (int path = 1; path <= kPaths; ++path) {
    Upload upload(context, rig, {.receive_buffer = 200'000});
    upload.write(300'000);
    upload.settle();
    upload.set_receive_buffer(20'000);
    rig.shape(path, "loss 100%");
    upload.write(150'000);
    upload.expect_arrival();
    rig.shape(path, "");
  }
}

// A mainline receiver overlooks a DATA_FIN that first comes with data that it already has, and
// ignores every later one.
void end_on_a_duplicate(Context& context) {
  RigOptions options = context.rig_options();
  options.middleboxes = true;
  PathRig rig(options);
  Upload upload(context, rig);
  upload.settle();
  const auto order = std::make_shared<CopyComesFirst>();
  for (int path = 1; path <= kPaths; ++path) {
    rig.middlebox(path).tamper([order, path](Segment& segment, From from) {
      return order->copies_of(segment, from, path);
    });
  }
  upload.write(100);
  upload.expect_arrival();
  upload.shut_down();
  // Copies from before the shutdown are still on their way.
  std::this_thread::sleep_for(100ms);
  order->note_shutdown();
  if (!eventually(60s, [&] { return order->has_copied(); })) fail("no other path sent a copy");
  // That path may have earlier segments to retransmit first.
  std::this_thread::sleep_for(2s);
  for (int path = 1; path <= kPaths; ++path) rig.middlebox(path).tamper({});
  upload.expect_end();
}

// With checksums, mainline's own timer sends all of a fragment of which the scheduler has sent a
// part. It gets its turn because the path is so long that the scheduler is slow to give it up.
void retransmit_unsent_data(Context& context) {
  RigOptions options = context.rig_options();
  options.checksums = true;
  PathRig rig(options);
  rig.shape(1, "delay 250ms");
  make_later_paths_backups(rig);
  Upload upload(context, rig);
  upload.settle();
  rig.shape(1, "loss 100%");
  upload.write(60'000);
  upload.expect_arrival();
  rig.shape(1, "");
  upload.expect_end();
}

// With nothing in flight, only a timer can try again.
void retry_refused_chunk(Context& context) {
  require_failing_allocations();
  const PathRig rig(context.rig_options());
  Upload upload(context, rig);
  upload.settle();
  {
    const FailingAllocations faults(sending_code(), 100);
    upload.write(100);
    context.faults += faults.expect_failures();
  }
  upload.expect_end();
}

// A scheduler that gets its memory late takes all data in flight for stranded. On a lone subflow
// the stack refuses to send that again, and no ACK will settle it.
void send_past_refused_rescue(Context& context) {
  require_failing_allocations();
  RigOptions options = with_slow_timeouts(context);
  options.paths = 1;
  PathRig rig(options);
  std::optional<FailingAllocations> faults(std::in_place, code_of_module("mptcp_arp"), 100);
  Upload upload(context, rig);
  upload.disable_nagle();
  upload.settle();
  rig.shape_acks(1, "loss 100%");
  upload.write(100);
  upload.expect_arrival();
  context.faults += faults->expect_failures();
  faults.reset();
  upload.write(100);
  upload.expect_arrival();
  rig.shape(1, "");
}

}  // namespace cbbr::torture
