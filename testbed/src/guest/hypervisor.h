// SPDX-License-Identifier: GPL-2.0
// How User-Mode Linux and QEMU are started.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "guest/guest.h"

namespace cbbr {

// In the folder that the hypervisor starts in; a kernel command line cannot hold every path.
inline constexpr const char* kInitramfsName = "initramfs";

// Names GuestOptions::writable[index] between QEMU and the guest.
std::string share_tag(size_t index);

Command hypervisor_command(const Machine& machine, const GuestOptions& options);

std::vector<std::string> hypervisor_environment(const Machine& machine, const GuestOptions& options,
                                                const std::filesystem::path& folder);

}  // namespace cbbr
