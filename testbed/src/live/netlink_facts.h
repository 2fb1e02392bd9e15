// SPDX-License-Identifier: GPL-2.0
// The facts that come over netlink, so that they do not depend on the version of iproute2.
#pragma once

#include "live/facts.h"

namespace cbbr::live {

// With their addresses, but without their sysctls.
std::vector<Device> read_devices();

Routing read_routing(const IpAddress& destination, const std::vector<Device>& devices);

PathManager read_path_manager();

}  // namespace cbbr::live
