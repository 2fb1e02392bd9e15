// SPDX-License-Identifier: GPL-2.0
#include "topology/host.h"

#include <sched.h>

#include "support/error.h"

namespace cbbr {

namespace {

Process start_in_new_namespace() {
  const NetNamespace home(::getpid());
  const NetNamespace::Visit come_back(home);
  if (::unshare(CLONE_NEWNET) != 0) fail_errno("cannot make a network namespace");
  return Process({"sleep", "infinity"});
}

}  // namespace

Host::Host(int ip_version)
    : holder(start_in_new_namespace()),
      space(holder.pid()),
      ip(BatchTool::ip(space, ip_version)),
      tc(BatchTool::tc(space)) {
  ip.run({"link set lo up"});
}

void Host::plug(const std::string& device, const Host& peer, const std::string& peer_device) {
  ip.run({fmt::format("link add {} type veth peer name {} netns {}", device, peer_device,
                      peer.holder.pid())});
}

}  // namespace cbbr
