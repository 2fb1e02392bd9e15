// SPDX-License-Identifier: GPL-2.0
#include "torture/stack.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <thread>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

// Longer than TCP keeps an orphan whose network has gone.
constexpr auto kOrphanLifetime = 400s;

}  // namespace

std::string subflow_table() { return read_file("/proc/thread-self/net/mptcp_cbbr"); }

bool is_loaded(const std::string& module) {
  return std::filesystem::exists("/sys/module/" + module + "/refcnt");
}

bool try_unload(const std::string& module) {
  if (::syscall(SYS_delete_module, module.c_str(), O_NONBLOCK) == 0 || errno == ENOENT) return true;
  if (errno != EWOULDBLOCK) fail_errno("cannot unload {}", module);
  return false;
}

void unload_modules() {
  for (const std::string module : {"mptcp_arp", "mptcp_cbbr"}) {
    if (eventually(kOrphanLifetime, [&] { return try_unload(module); })) continue;
    fail("{} still has {} users, long after the last socket was closed", module,
         trim(read_file("/sys/module/" + module + "/refcnt")));
  }
}

bool eventually(std::chrono::seconds patience, const std::function<bool()>& condition) {
  constexpr auto kNap = 100ms;
  for (auto naps = patience / kNap; naps > 0; --naps) {
    if (condition()) return true;
    std::this_thread::sleep_for(kNap);
  }
  return false;
}

}  // namespace cbbr::torture
