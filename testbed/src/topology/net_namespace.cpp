// SPDX-License-Identifier: GPL-2.0
#include "topology/net_namespace.h"

#include <fcntl.h>
#include <sched.h>

#include <cstdlib>

#include "support/error.h"
#include "support/files.h"

namespace cbbr {

NetNamespace::NetNamespace(pid_t pid)
    : handle_(open_file(fmt::format("/proc/{}/ns/net", pid), O_RDONLY)) {}

NetNamespace::Visit::Visit(const NetNamespace& target)
    : home_(open_file("/proc/thread-self/ns/net", O_RDONLY)) {
  if (::setns(target.handle_.get(), CLONE_NEWNET) != 0) {
    fail_errno("cannot enter a network namespace");
  }
}

NetNamespace::Visit::~Visit() {
  // Going on in the wrong namespace would change the wrong settings.
  if (::setns(home_.get(), CLONE_NEWNET) != 0) std::abort();
}

}  // namespace cbbr
