// SPDX-License-Identifier: GPL-2.0
// The guest kernel's functions, and the few among them that tell whose work is being done.
#pragma once

#include <cstdint>
#include <istream>
#include <span>
#include <string>
#include <vector>

namespace cbbr::cost {

enum class Owner : std::uint8_t {
  kUnknown,
  kSender,
  kOthers,  // The router, the receiver, the tick and the idle loop.
};

// What a function means for the ledger's spans.
enum class Cue : std::uint8_t {
  kNone,
  kClaims,       // The span that it runs in is `owner`'s, unless that has an owner already.
  kOpens,        // A call of it is a span; `owner`'s, if that is known.
  kOpensApart,   // The same, and it says nothing about the spans around it.
  kTakesOver,    // It is `owner`'s wherever it runs.
  kSwitchesTask  // All spans end, and a task's begins.
};

struct Function {
  std::uint64_t address = 0;
  std::string name;
  std::string module = {};  // Empty for the kernel's own.
  Cue cue = Cue::kNone;
  Owner owner = Owner::kUnknown;
};

class CodeMap {
 public:
  // Reads /proc/kallsyms. Throws std::runtime_error if a landmark is missing.
  explicit CodeMap(std::istream& kallsyms);

  // All that lies below the kernel counts as one function.
  const Function& at(std::uint64_t address) const;

 private:
  std::vector<Function> functions_;  // By address.
};

// 1 for an x86-64 call, -1 for a return, and 0 for any other instruction.
int depth_change(std::span<const std::uint8_t> instruction);

}  // namespace cbbr::cost
