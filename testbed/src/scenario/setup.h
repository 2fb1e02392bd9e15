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

#include <cstdint>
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

// From `at_s` on, the link has this shape. Ramps and traces arrive here as many small steps.
struct Step {
  double at_s = 0;
  Shape shape;

  bool operator==(const Step&) const = default;
};

struct Link {
  Shape shape;              // At the start.
  std::vector<Step> steps;  // In strictly rising order of time, all after 0.

  [[nodiscard]] const Shape& at(double time_s) const {
    const Shape* current = &shape;
    for (const Step& step : steps) {
      if (step.at_s > time_s) break;
      current = &step.shape;
    }
    return *current;
  }

  bool operator==(const Link&) const = default;
};

// A token bucket that drops what exceeds it, without queueing.
struct Policer {
  double rate_bps = 0;
  std::int64_t burst_bytes = 0;

  bool operator==(const Policer&) const = default;
};

// One plain TCP bulk flow along a path, in the same direction as the workload.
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
  std::vector<BackgroundFlow> background;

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
};

struct Workload {
  WorkloadKind kind = WorkloadKind::kBulk;
  std::int64_t size_bytes = 0;
  double rate_bps = 0;
  // Bulk only: if above 0, the application sends at rate_bps until then, on the same connection.
  double slow_until_s = 0;
  int connections = 1;  // Side by side, each over all paths.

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

}  // namespace cbbr
