// SPDX-License-Identifier: GPL-2.0
// How the guest talks to the plugin: by instructions that do nothing, and files in a shared folder.
#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace cbbr::cost {

// Each is the displacement of a seven-byte NOP.
enum class Signal : std::uint32_t {
  kSymbolsReady = 0x63626201,
  kStart = 0x63626202,
  kStop = 0x63626203,
  kReport = 0x63626204,  // Writes the next counts_file(), and begins again from zero.
};

inline constexpr std::array<std::uint8_t, 3> kSignalOpcode = {0x0f, 0x1f, 0x80};

template <Signal kSignal>
void tell_plugin() {
  asm volatile("nopl %c0(%%rax)" : : "i"(static_cast<std::uint32_t>(kSignal)) : "memory");
}

inline constexpr const char* kSymbolsFile = "kallsyms";

// Lines of "SENDER OTHERS UNKNOWN CALLS FUNCTION [MODULE]": instructions, and the sender's calls.
inline std::string counts_file(size_t run) { return "counts-" + std::to_string(run); }

}  // namespace cbbr::cost
