// SPDX-License-Identifier: GPL-2.0
// Both ends of one connection, driven by one thread, which so knows what each end must receive.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "support/clock.h"
#include "torture/sockets.h"
#include "traffic/pattern.h"

namespace cbbr::torture {

using Random = std::mt19937_64;

// From `least` to `most`, both included.
inline std::uint64_t between(Random& random, std::uint64_t least, std::uint64_t most) {
  return least + random() % (most - least + 1);
}

template <typename Choices>
auto one_of(Random& random, const Choices& choices) {
  return choices[random() % std::size(choices)];
}

constexpr std::uint64_t kEndless = UINT64_MAX;

enum class Writes { kAnySize, kSingleBytes, kSendfile };

enum class Ending {
  kHalfClose,   // Each end shuts down when it has written all, and reads on.
  kClose,       // The client closes with its data still queued; the server sends none.
  kReset,       // The rest come half-way through the upload: one end closes with SO_LINGER 0,
  kAbandon,     // or closes as usual, with data unread,
  kDisconnect,  // or the client calls connect(AF_UNSPEC), and its socket serves the next plan.
};

// When the congestion control is chosen. kNever leaves it to the defaults.
enum class Moment { kBeforeConnect, kWhenConnected, kNever };

struct Plan {
  std::uint64_t seed = 0;
  std::string cc = {};
  std::uint64_t upload = kEndless;
  std::uint64_t download = kEndless;
  Moment moment = Moment::kBeforeConnect;
  Writes writes = Writes::kAnySize;
  Ending ending = Ending::kHalfClose;
  bool no_delay = false;
  bool reader_pauses = false;
  bool switches_cc = false;
  bool awaits_joins = false;     // The client pauses after its first bytes, for more subflows.
  bool awaits_delivery = false;  // An end shuts down only when its peer has all the data.
};

std::string describe(const Plan& plan);

// Shared by the threads of a load.
struct Progress {
  std::atomic<std::uint64_t> connections = 0;
  std::atomic<std::uint64_t> verified_bytes = 0;
  std::atomic<bool> holding = false;     // Nobody reads or writes.
  std::atomic<bool> winding_up = false;  // Endless streams end now.
};

// A listener and a client that carry out plans, one after another.
class Connector {
 public:
  Connector(const Rig& rig, Progress& progress);

  // Throws Error on a wrong, missing or surplus byte, an unasked reset, or a hang.
  void carry_out(const Plan& plan);

 private:
  struct End {
    UniqueFd socket;
    Pattern pattern{0};  // Of what it sends.
    std::uint64_t to_send = 0;
    std::uint64_t sent = 0;
    std::uint64_t received = 0;
    bool shut_down = false;
    bool saw_end = false;
  };

  void connect();
  void accept();
  void exchange();
  bool has_work(const End& end, const End& peer) const;
  bool send(End& end);
  ssize_t send_from_file(const End& end, size_t size);
  bool receive(End& end, const End& peer);
  void finish_sending(End& end);
  void cut_short();
  std::string positions() const;

  Progress& progress_;
  Plan plan_;
  Random random_;
  Clock::time_point upload_resumes_;
  Listener listener_;
  End client_;
  End server_;
  std::vector<char> buffer_;
};

}  // namespace cbbr::torture
