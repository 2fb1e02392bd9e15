// SPDX-License-Identifier: GPL-2.0
// One round of trouble each. All take some time, and leave the network able to carry data.
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

using Disturbance = void (*)(Rig&, Context&);

void leave_in_peace(Rig& rig, Context& context);
void remove_and_add_address(Rig& rig, Context& context);
void black_out_one_path(Rig& rig, Context& context);
void take_all_links_down(Rig& rig, Context& context);
void reorder_duplicate_and_lose(Rig& rig, Context& context);
void change_mtu(Rig& rig, Context& context);
void change_backup(Rig& rig, Context& context);
void change_settings(Rig& rig, Context& context);
// Reads what the modules show without the sockets' locks, while the sockets come and go.
void watch_sockets(Rig& rig, Context& context);
// Builds another rig, and takes it away from under connections with data in their queues.
void add_and_remove_namespaces(Rig& rig, Context& context);
// Needs a rig with middleboxes.
void strip_options_for_a_while(Rig& rig, Context& context);

void restore_module_parameters();

}  // namespace cbbr::torture
