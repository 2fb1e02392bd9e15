// SPDX-License-Identifier: GPL-2.0
// The two modules in the running kernel.
#pragma once

#include <chrono>
#include <functional>
#include <string>

#include "topology/mptcp_stack.h"

namespace cbbr::torture {

// Thrown by a trial that the kernel cannot do.
struct Skipped {
  std::string reason;
};

// /proc/net/mptcp_cbbr of the calling thread's namespace.
std::string subflow_table();

bool is_loaded(const std::string& module);
// False while the module is in use. One that is not loaded counts as unloaded.
bool try_unload(const std::string& module);
// Waits for the last sockets to go, and fails if a module stays in use.
void unload_modules();

// Asks ten times a second. Counts the naps and not the time, as a virtual clock can jump.
bool eventually(std::chrono::seconds patience, const std::function<bool()>& condition);

}  // namespace cbbr::torture
