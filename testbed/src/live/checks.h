// SPDX-License-Identifier: GPL-2.0
// The parts of diagnose(), each in a file of its name. They append to `findings`.
#pragma once

#include "live/diagnose.h"
#include "live/links.h"

namespace cbbr::live {

// Returns false if the kernel cannot run the modules.
bool check_kernel(const Kernel& kernel, Findings& findings);
void check_modules(const Kernel& kernel, Findings& findings);
void check_sysctls(const Kernel& kernel, const Intent& intent, Findings& findings);
void check_routing(const Facts& facts, const Intent& intent, const Links& links,
                   Findings& findings);
// The path manager of mainline, and that of v0.94.
void check_endpoints(const Facts& facts, const Intent& intent, const Links& links,
                     Findings& findings);
void check_fullmesh(const Facts& facts, const Links& links, Findings& findings);

// Empty if this namespace does not have it.
std::string sysctl(const Kernel& kernel, const std::string& name);
std::string sysctl_command(const std::string& name, const std::string& value);

}  // namespace cbbr::live
