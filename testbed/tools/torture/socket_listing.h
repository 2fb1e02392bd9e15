// SPDX-License-Identifier: GPL-2.0
// What ss shows of a host's established TCP sockets.
#pragma once

#include <string>
#include <string_view>

#include "topology/net_namespace.h"

namespace cbbr::torture {

std::string list_established(const NetNamespace& host, const std::string& ss_flags);

// Throws Error if the listing lacks the label.
double number_after(const std::string& listing, std::string_view label);

}  // namespace cbbr::torture
