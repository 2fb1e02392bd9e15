// SPDX-License-Identifier: GPL-2.0
// A QEMU plugin that feeds a one-CPU guest's instructions to the ledger. The guest does not notice.
#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <fstream>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "cost/ledger.h"
#include "cost/qemu_api.h"
#include "cost/signals.h"

namespace cbbr::cost {

namespace {

qemu_plugin_id_t plugin_id;
std::string folder;
std::optional<CodeMap> code_map;
std::deque<Block> blocks;
Ledger ledger;
std::int64_t depth;
bool counting;
size_t runs_done;

[[noreturn]] void give_up(const std::string& reason) {
  std::fprintf(stderr, "cannot count instructions: %s\n", reason.c_str());
  std::_Exit(EXIT_FAILURE);
}

bool is_version_1() noexcept { return qemu_plugin_register_vcpu_insn_exec_inline != nullptr; }

std::vector<std::uint8_t> bytes_of(const qemu_plugin_insn* instruction) {
  std::vector<std::uint8_t> bytes(qemu_plugin_insn_size(instruction));
  if (is_version_1()) {
    std::memcpy(bytes.data(), insn_data_v1(instruction), bytes.size());
  } else {
    insn_data_v3(instruction, bytes.data(), bytes.size());
  }
  return bytes;
}

void watch_translations(qemu_plugin_id_t id);

void on_symbols_ready(unsigned /*cpu*/, void* /*data*/) {
  if (code_map) return;
  try {
    std::ifstream kallsyms(folder + kSymbolsFile);
    code_map.emplace(kallsyms);
  } catch (const std::exception& error) {
    give_up(error.what());
  }
  // The boot ran at full speed, without callbacks. This has QEMU translate all code again.
  qemu_plugin_reset(plugin_id, watch_translations);
}

void on_start(unsigned /*cpu*/, void* /*data*/) { counting = true; }

void on_stop(unsigned /*cpu*/, void* /*data*/) {
  counting = false;
  ledger.settle();
}

void on_report(unsigned /*cpu*/, void* /*data*/) {
  std::map<const Function*, std::array<std::uint64_t, 4>> sums;
  for (Block& block : blocks) {
    if (block.runs == decltype(block.runs){}) continue;
    auto& [sender, others, unknown, calls] = sums[block.function];
    sender += block.booked_to(Owner::kSender);
    others += block.booked_to(Owner::kOthers);
    unknown += block.booked_to(Owner::kUnknown);
    if (block.is_entry) calls += block.booked_to(Owner::kSender) / block.instructions;
    block.runs = {};
  }
  const std::string path = folder + counts_file(runs_done++);
  std::ofstream file(path);
  for (const auto& [function, sum] : sums) {
    for (const std::uint64_t count : sum) file << count << ' ';
    file << function->name << ' ' << function->module << '\n';
  }
  if (!file.flush()) give_up("cannot write " + path);
}

void on_block(unsigned /*cpu*/, void* block) {
  if (counting) ledger.run(*static_cast<Block*>(block), depth);
}

void on_call(unsigned /*cpu*/, void* /*data*/) { ++depth; }

void on_return(unsigned /*cpu*/, void* /*data*/) { --depth; }

qemu_plugin_exec_cb signal_handler(std::span<const std::uint8_t> bytes) {
  Signal signal{};
  if (bytes.size() != kSignalOpcode.size() + sizeof signal ||
      !std::ranges::equal(bytes.first(kSignalOpcode.size()), kSignalOpcode)) {
    return nullptr;
  }
  std::memcpy(&signal, &bytes[kSignalOpcode.size()], sizeof signal);
  if (signal == Signal::kSymbolsReady) return on_symbols_ready;
  if (signal == Signal::kStart) return on_start;
  if (signal == Signal::kStop) return on_stop;
  return signal == Signal::kReport ? on_report : nullptr;
}

void watch_instruction(qemu_plugin_insn* instruction) {
  const std::vector<std::uint8_t> bytes = bytes_of(instruction);
  if (const qemu_plugin_exec_cb handler = signal_handler(bytes)) {
    qemu_plugin_register_vcpu_insn_exec_cb(instruction, handler, QEMU_PLUGIN_CB_NO_REGS, nullptr);
  }
  // Not with the block: QEMU leaves that half-way, and comes back, when it touches a device.
  if (const int change = code_map ? depth_change(bytes) : 0; change != 0) {
    qemu_plugin_register_vcpu_insn_exec_cb(instruction, change > 0 ? on_call : on_return,
                                           QEMU_PLUGIN_CB_NO_REGS, nullptr);
  }
}

void on_translation(qemu_plugin_id_t /*id*/, qemu_plugin_tb* code) {
  const size_t instructions = qemu_plugin_tb_n_insns(code);
  for (size_t i = 0; i < instructions; ++i) watch_instruction(qemu_plugin_tb_get_insn(code, i));
  if (!code_map) return;

  const std::uint64_t address = qemu_plugin_tb_vaddr(code);
  const Function& function = code_map->at(address);
  blocks.push_back({.function = &function,
                    .is_entry = address == function.address,
                    .instructions = static_cast<std::uint32_t>(instructions)});
  qemu_plugin_register_vcpu_tb_exec_cb(code, on_block, QEMU_PLUGIN_CB_NO_REGS, &blocks.back());
}

void watch_translations(qemu_plugin_id_t id) {
  qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
}

}  // namespace

}  // namespace cbbr::cost

extern "C" {

// QEMU reads this once the plugin is loaded, and refuses a version that it does not support.
[[gnu::visibility("default")]] int qemu_plugin_version = cbbr::cost::is_version_1() ? 1 : 3;

// Its one argument is folder=PATH.
[[gnu::visibility("default")]] int qemu_plugin_install(qemu_plugin_id_t id, const void* /*info*/,
                                                       int count, char** arguments) {
  using namespace cbbr::cost;
  constexpr std::string_view kKey = "folder=";
  if (count != 1 || !std::string_view(arguments[0]).starts_with(kKey)) return -1;
  folder = std::string(arguments[0] + kKey.size()) + "/";
  plugin_id = id;
  watch_translations(id);
  return 0;
}
}
