/* SPDX-License-Identifier: GPL-2.0 */
/* /proc/net/mptcp_cbbr: a line for each coupled subflow in the namespace. */
#ifndef _CBBR_PROC_H
#define _CBBR_PROC_H

int cbbr_proc_register(void);
void cbbr_proc_unregister(void);

#endif /* _CBBR_PROC_H */
