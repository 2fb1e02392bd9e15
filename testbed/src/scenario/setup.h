// SPDX-License-Identifier: GPL-2.0
// The network and the traffic of one experiment, with every default filled in.
//
//            +-- path 0 --+-- bottleneck 0 --+
//   sender --+-- path 1 --+                  +-- receiver
//            +-- path 2 ---------------------+
//
// Indices count from 0 here; files and reports count from 1. Times count from the start of the
// workload. Rates are in bits per second, and probabilities are fractions of 1.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace cbbr {

inline constexpr int kMaxPaths = 8;

// What a link does at one moment. The delay applies in both directions, the rest to the direction
// of the data; a loss of exactly 1 is a silent failure and applies to both.
struct Shape {
  double rate_bps = 0;
  double delay_s = 0;  // One way.
  double jitter_s = 0;
  double loss = 0;
  double loss_burst = 1;          // Mean packets lost in a row; 1 means independent losses.
  std::int64_t buffer_bytes = 0;  // The queue alone, without the packets in the delay line.
  bool up = true;                 // False: the interface is down, which the hosts can see.

  bool operator==(const Shape&) const = default;
};

// From `at_s` on, the link has this shape. Ramps arrive here as many small steps.
struct Step {
  double at_s = 0;
  Shape shape;

  bool operator==(const Step&) const = default;
};

// How many packets of 1,500 bytes may pass in each millisecond. It starts over at its end.
using Opportunities = std::vector<std::uint16_t>;

class MahimahiTrace;

enum class LinkModel : std::uint8_t { kRecorded, kCellular, kStarlink };

// What a link's opportunities are made from, once the run's seed and duration are known.
struct Course {
  LinkModel model = LinkModel::kRecorded;
  std::shared_ptr<const MahimahiTrace> recording = {};
  std::optional<double> offset_s = 0;  // Into the recording; empty for one drawn by the seed.
  std::uint64_t salt = 0;              // Keeps the links of one run from drawing the same.

  bool operator==(const Course&) const = default;
};

// Lets this much pass above the link's rate, after it has been used less for a while.
struct Bucket {
  std::int64_t bytes = 0;
  double peak_rate_bps = 0;  // 0 for no limit.

  bool operator==(const Bucket&) const = default;
};

// Some packets take longer, and the others overtake them.
struct Reordering {
  double share = 0;
  double delay_s = 0;

  bool operator==(const Reordering&) const = default;
};

struct Link {
  Shape shape;              // At the start. With a course, its rate is the mean.
  std::vector<Step> steps;  // In strictly rising order of time, all after 0.
  // A scenario's link may have a course. A run's has the opportunities instead, and follows them
  // rather than its rate.
  std::optional<Course> course = {};
  Opportunities opportunities = {};
  bool fq_codel = false;
  std::optional<Bucket> bucket = {};
  double batch_s = 0;  // If above 0, packets leave the link only at multiples of this.
  std::optional<Reordering> reordering = {};

  [[nodiscard]] const Shape& at(double time_s) const {
    const auto next = std::ranges::upper_bound(steps, time_s, {}, &Step::at_s);
    return next == steps.begin() ? shape : std::prev(next)->shape;
  }

  // Whether `holds` is true of any of its shapes.
  template <typename Predicate>
  [[nodiscard]] bool ever(Predicate holds) const {
    return holds(shape) || std::ranges::any_of(steps, holds, &Step::shape);
  }

  [[nodiscard]] double peak_rate_bps() const {
    double peak = shape.rate_bps;
    for (const Step& step : steps) peak = std::max(peak, step.shape.rate_bps);
    return peak;
  }

  bool operator==(const Link&) const = default;
};

// A token bucket that drops what exceeds it, without queueing.
struct Policer {
  double rate_bps = 0;
  std::int64_t burst_bytes = 0;
  double start_s = 0;

  bool operator==(const Policer&) const = default;
};

// One plain TCP bulk flow along a path.
struct BackgroundFlow {
  std::string cc = "bbr";
  double start_s = 0;
  double stop_s = 0;  // After start_s, and at most the duration.

  bool operator==(const BackgroundFlow&) const = default;
};

struct Path {
  Link link;
  std::optional<int> bottleneck;  // Index into Setup::bottlenecks; crossed after `link`.
  std::optional<Policer> policer;
  bool backup = false;
  std::vector<BackgroundFlow> background;  // In the direction of the workload's data.
  // The way back, which the ACKs take. Its delay is that of `link`, and a rate of 0 is no limit.
  std::optional<Link> back = {};
  std::vector<BackgroundFlow> back_background = {};  // From the workload's receiver to its sender.

  bool operator==(const Path&) const = default;
};

// A link that several paths cross.
struct Bottleneck {
  std::string name;
  Link link;

  bool operator==(const Bottleneck&) const = default;
};

enum class WorkloadKind : std::uint8_t {
  kBulk,      // As fast as possible, for the duration.
  kTransfer,  // size_bytes, verified; the duration is its time limit.
  kMessages,  // Messages of size_bytes, paced at rate_bps, for the duration.
  kObjects,   // Transfers of size_bytes, one after another, each timed.
};

struct Workload {
  WorkloadKind kind = WorkloadKind::kBulk;
  std::int64_t size_bytes = 0;
  double rate_bps = 0;
  // Bulk only: if above 0, the application sends at rate_bps until then, on the same connection.
  double slow_until_s = 0;
  int connections = 1;      // Side by side, each over all paths.
  double stagger_s = 0;     // Each connection starts this long after the one before.
  double read_every_s = 0;  // If above 0, the receiver reads only this often.
  // Objects only.
  int count = 0;                   // 0 for as many as the duration holds.
  double pause_s = 0;              // From the end of one to the start of the next.
  bool keep_connection = false;    // Otherwise each has a new one.
  std::int64_t request_bytes = 0;  // If above 0, the receiver first asks for each.

  bool operator==(const Workload&) const = default;
};

enum class Direction : std::uint8_t {
  kUpload,    // The client sends.
  kDownload,  // The server sends.
};

// How the sending socket comes by its congestion control.
enum class CcSelection : std::uint8_t {
  kSysctl,
  kBeforeConnect,  // TCP_CONGESTION on the client; only with kUpload.
  kAfterConnect,   // TCP_CONGESTION on the sender's connected (or accepted) socket.
  kListener,       // TCP_CONGESTION on the listening socket; only with kDownload.
};

struct Setup {
  double duration_s = 0;  // Includes the warm-up.
  double warmup_s = 0;    // Left out of the summary figures.
  std::vector<Path> paths;
  std::vector<Bottleneck> bottlenecks;
  Workload workload;
  Direction direction = Direction::kUpload;
  int ip_version = 4;
  int first_path = 0;  // Carries the connection's handshake.
  CcSelection cc_selection = CcSelection::kSysctl;
  bool unprivileged = false;  // The workload runs as an ordinary user.
  bool fq = false;            // The fq qdisc on the sender's interfaces.
  bool trace = false;         // Sample the modules' estimates.
  // Fixed socket buffers. 0 leaves them to autotuning, with a ceiling that must not limit the run.
  std::int64_t send_buffer_bytes = 0;
  std::int64_t receive_buffer_bytes = 0;

  bool operator==(const Setup&) const = default;
};

// Visits the links of all paths, of their ways back, and of the bottlenecks.
template <typename AnySetup, typename Visit>
void for_each_link(AnySetup& setup, Visit visit) {
  for (auto& path : setup.paths) {
    visit(path.link);
    if (path.back) visit(*path.back);
  }
  for (auto& bottleneck : setup.bottlenecks) visit(bottleneck.link);
}

}  // namespace cbbr
