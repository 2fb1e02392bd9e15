// SPDX-License-Identifier: GPL-2.0
/* Linux 4.14 has no helper for a per-namespace seq_file. */
#include <linux/module.h>

#include "cbbr_stack.h"

static int cbbr_proc_open(struct inode *inode, struct file *file)
{
	return seq_open_net(inode, file, PDE_DATA(inode),
			    sizeof(struct seq_net_private));
}

static const struct file_operations cbbr_proc_fops = {
	.owner		= THIS_MODULE,
	.open		= cbbr_proc_open,
	.read		= seq_read,
	.llseek		= seq_lseek,
	.release	= seq_release_net,
};

struct proc_dir_entry *cbbr_stack_proc_create(const char *name, struct net *net,
					      const struct seq_operations *ops)
{
	return proc_create_data(name, 0444, net->proc_net, &cbbr_proc_fops,
				(void *)ops);
}
