// SPDX-License-Identifier: GPL-2.0
// What Debian's iproute2 cannot do to a network device. All act in the current namespace.
#pragma once

#include <cstdint>
#include <string>

#include "support/unique_fd.h"

namespace cbbr {

int device_index(const std::string& device);

// Sets those of the flags in `mask`.
void set_device_flags(const std::string& device, unsigned flags, unsigned mask);

// Without it, TCP still builds large packets, but they leave the device cut to the MTU.
void set_segmentation_offload(const std::string& device, bool enabled);

// Without it, packets leave the device with their checksums complete, and cut to the MTU.
void set_checksum_offload(const std::string& device, bool enabled);

// Adds a root netem for `tc` to configure. Linux before 6.6 ignores the seed.
void add_seeded_netem(const std::string& device, std::uint64_t seed);

// Asks the kernel, as a `tc` that cannot set the delay cannot show it either.
bool root_netem_has_delay(const std::string& device);

// Makes a qdisc look at its queue now, by sending it a frame that nobody takes.
class QdiscWaker {
 public:
  QdiscWaker();
  void wake(const std::string& device) const;

 private:
  UniqueFd socket_;
};

}  // namespace cbbr
