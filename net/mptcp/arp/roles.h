/* SPDX-License-Identifier: GPL-2.0 */
/* What each subflow is for: its health, its backup flag and AR-Scheduling. */
#ifndef _ARP_ROLES_H
#define _ARP_ROLES_H

#include "path.h"

/* Sets @role on every path. If there are any, at least one is active. */
void arp_assign_roles(struct arp_connection *connection);

#endif /* _ARP_ROLES_H */
