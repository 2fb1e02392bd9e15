// SPDX-License-Identifier: GPL-2.0
#include "live/diagnose.h"

#include "live/checks.h"

namespace cbbr::live {

Findings diagnose(const Facts& facts, const Intent& intent) {
  Findings findings;
  if (!check_kernel(facts.kernel, findings)) return findings;
  check_modules(facts.kernel, findings);
  check_sysctls(facts.kernel, intent, findings);

  const Links links = find_links(facts, intent);
  describe_links(facts, intent, links, findings);
  check_routing(facts, intent, links, findings);
  if (facts.kernel.stack == Stack::kMainline) {
    check_endpoints(facts, intent, links, findings);
  } else {
    check_fullmesh(facts, links, findings);
  }
  return findings;
}

}  // namespace cbbr::live
