// SPDX-License-Identifier: GPL-2.0
// What we use of QEMU's plugin interface, in versions 1 (QEMU 7.2) and 3 (QEMU 10). Debian 12 ships
// no header for it.
#pragma once

#include <cstddef>
#include <cstdint>

extern "C" {

struct qemu_plugin_tb;
struct qemu_plugin_insn;
using qemu_plugin_id_t = std::uint64_t;
using qemu_plugin_exec_cb = void (*)(unsigned cpu, void* data);

enum qemu_plugin_cb_flags { QEMU_PLUGIN_CB_NO_REGS };

void qemu_plugin_reset(qemu_plugin_id_t id, void (*done)(qemu_plugin_id_t));
void qemu_plugin_register_vcpu_tb_trans_cb(qemu_plugin_id_t id,
                                           void (*translated)(qemu_plugin_id_t, qemu_plugin_tb*));
void qemu_plugin_register_vcpu_tb_exec_cb(qemu_plugin_tb* block, qemu_plugin_exec_cb callback,
                                          qemu_plugin_cb_flags flags, void* data);
void qemu_plugin_register_vcpu_insn_exec_cb(qemu_plugin_insn* instruction,
                                            qemu_plugin_exec_cb callback,
                                            qemu_plugin_cb_flags flags, void* data);
// Never called. Only version 1 has it, so its address tells the versions apart.
[[gnu::weak]] void qemu_plugin_register_vcpu_insn_exec_inline();

std::size_t qemu_plugin_tb_n_insns(const qemu_plugin_tb* block);
std::uint64_t qemu_plugin_tb_vaddr(const qemu_plugin_tb* block);
qemu_plugin_insn* qemu_plugin_tb_get_insn(const qemu_plugin_tb* block, std::size_t index);
std::size_t qemu_plugin_insn_size(const qemu_plugin_insn* instruction);

// One symbol, whose signature depends on the version.
const void* insn_data_v1(const qemu_plugin_insn* instruction) __asm__("qemu_plugin_insn_data");
std::size_t insn_data_v3(const qemu_plugin_insn* instruction, void* copy,
                         std::size_t size) __asm__("qemu_plugin_insn_data");
}
