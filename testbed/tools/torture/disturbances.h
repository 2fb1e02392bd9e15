// SPDX-License-Identifier: GPL-2.0
// One round of trouble each. All take some time, and leave the network able to carry data.
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

using Disturbance = void (*)(PathRig&, Context&);

void leave_in_peace(PathRig& rig, Context& context);
void remove_and_add_address(PathRig& rig, Context& context);
void black_out_one_path(PathRig& rig, Context& context);
void take_all_links_down(PathRig& rig, Context& context);
void reorder_duplicate_and_lose(PathRig& rig, Context& context);
void change_mtu(PathRig& rig, Context& context);
void change_backup(PathRig& rig, Context& context);
void change_settings(PathRig& rig, Context& context);
// Reads what the modules show without the sockets' locks, while the sockets come and go.
void watch_sockets(PathRig& rig, Context& context);
// Builds another rig, and takes it away from under connections with data in their queues.
void add_and_remove_namespaces(PathRig& rig, Context& context);
// Needs a rig with middleboxes.
void strip_options_for_a_while(PathRig& rig, Context& context);

void restore_module_parameters();

}  // namespace cbbr::torture
