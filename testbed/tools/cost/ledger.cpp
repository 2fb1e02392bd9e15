// SPDX-License-Identifier: GPL-2.0
#include "cost/ledger.h"

#include <limits>

namespace cbbr::cost {

Ledger::Ledger() { settle(); }

void Ledger::run(Block& block, std::int64_t depth) {
  while (depth < spans_.back().depth) close();
  if (block.function->cue != Cue::kNone) follow_cue(block, depth);

  const Owner owner = spans_.back().owner;
  if (owner == Owner::kUnknown) {
    waiting_.push_back(&block);
  } else {
    ++block.runs[static_cast<size_t>(owner)];
  }
}

void Ledger::settle() {
  while (!spans_.empty()) close();
  // A task resumes in the middle of its calls, and may return from any number of them.
  open(std::numeric_limits<std::int64_t>::min(), true);
}

void Ledger::follow_cue(const Block& block, std::int64_t depth) {
  const Function& function = *block.function;
  switch (function.cue) {
    case Cue::kSwitchesTask:
      if (block.is_entry) settle();
      return;
    case Cue::kOpens:
    case Cue::kOpensApart:
      if (!block.is_entry) return;
      open(depth, function.cue == Cue::kOpensApart);
      break;
    case Cue::kTakesOver:
      if (spans_.back().owner != function.owner) open(depth, false);
      break;
    case Cue::kClaims:
    case Cue::kNone:
      break;
  }
  if (function.owner != Owner::kUnknown) claim(function.owner);
}

void Ledger::open(std::int64_t depth, bool apart) {
  spans_.push_back({depth, Owner::kUnknown, apart, waiting_.size()});
}

void Ledger::close() {
  book_waiting(spans_.back().first_waiting, Owner::kUnknown);
  spans_.pop_back();
}

void Ledger::claim(Owner owner) {
  for (auto span = spans_.rbegin(); span->owner == Owner::kUnknown; ++span) {
    span->owner = owner;
    book_waiting(span->first_waiting, owner);
    if (span->apart) break;
  }
}

void Ledger::book_waiting(size_t first, Owner owner) {
  for (; waiting_.size() > first; waiting_.pop_back()) {
    ++waiting_.back()->runs[static_cast<size_t>(owner)];
  }
}

}  // namespace cbbr::cost
