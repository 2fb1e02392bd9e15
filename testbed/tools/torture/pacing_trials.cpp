// SPDX-License-Identifier: GPL-2.0
#include "torture/pacing_trials.h"

#include "support/error.h"
#include "torture/socket_listing.h"
#include "torture/upload.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

constexpr int kMostLooks = 100;
// ss rounds the gain to 1/256.
constexpr double kMostExcess = 1.003;
constexpr double kMostShortfall = 0.99;

// TCP's pacing rate over the bandwidth, while the subflow cruises.
double cruising_margin(Context& context, const Rig& rig, const std::string& cc) {
  Upload upload(context, rig, {.cc = cc});
  std::string listing;
  for (int look = 0; look < kMostLooks; ++look) {
    upload.write(200'000);
    upload.carry_on_for(30ms);
    listing = list_established(rig.client(), "-tinH");
    if (listing.find("pacing_gain:1,cwnd_gain:2)") == std::string::npos) continue;
    upload.expect_arrival();
    return number_after(listing, " pacing_rate ") / number_after(listing, "bbr:(bw:");
  }
  fail("the subflow never cruised:\n{}", listing);
}

}  // namespace

// In a full buffer, one percent more in the pacing rate is worth ten in the share.
void pace_like_bbr(Context& context) {
  if (context.small) throw Skipped{"a debug kernel is too slow to fill the link"};
  const PathRig rig({.scheduler = "default", .ipv6 = context.ipv6, .paths = 1});
  const double ours = cruising_margin(context, rig, "");
  const double bbr = cruising_margin(context, rig, "bbr");
  context.remark = fmt::format("  {:.3f} of the bandwidth against bbr's {:.3f}", ours, bbr);
  if (ours > kMostExcess * bbr) fail("it is paced faster than bbr");
  if (ours < kMostShortfall * bbr) fail("it is paced slower than bbr");
}

}  // namespace cbbr::torture
