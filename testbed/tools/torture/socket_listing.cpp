// SPDX-License-Identifier: GPL-2.0
#include "torture/socket_listing.h"

#include "support/error.h"
#include "support/process.h"

namespace cbbr::torture {

std::string list_established(const NetNamespace& host, const std::string& ss_flags) {
  return host.inside([&] { return run_checked({"ss", ss_flags, "state", "established"}); });
}

double number_after(const std::string& listing, std::string_view label) {
  const size_t field = listing.find(label);
  if (field == std::string::npos) fail("ss shows no '{}':\n{}", label, listing);
  return std::stod(listing.substr(field + label.size()));
}

}  // namespace cbbr::torture
