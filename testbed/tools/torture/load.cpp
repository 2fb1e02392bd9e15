// SPDX-License-Identifier: GPL-2.0
#include "torture/load.h"

#include "support/error.h"
#include "torture/stack.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

bool one_in(Random& random, unsigned odds) { return random() % odds == 0; }

// Mostly a few packets, and now and then enough for the other subflows to join in.
std::uint64_t short_size(Random& random, bool small) {
  return random() % ((small ? 60'000 : 250'000) >> random() % 10);
}

}  // namespace

Planner endless_connections(const Context& context) {
  return [algorithms = context.algorithms](Random& random) {
    return Plan{.seed = random(),
                .cc = one_of(random, algorithms),
                .moment = one_in(random, 3) ? Moment::kWhenConnected : Moment::kBeforeConnect,
                .writes = one_in(random, 4) ? Writes::kSendfile : Writes::kAnySize,
                .no_delay = one_in(random, 2)};
  };
}

Planner short_connections(const Context& context) {
  return [base = endless_connections(context), small = context.small](Random& random) {
    constexpr std::array kEndings = {Ending::kHalfClose, Ending::kHalfClose, Ending::kClose,
                                     Ending::kReset,     Ending::kAbandon,   Ending::kDisconnect};
    constexpr std::uint64_t kMostSingleBytes = 200;
    Plan plan = base(random);
    plan.ending = one_of(random, kEndings);
    plan.upload = short_size(random, small);
    plan.download = plan.ending == Ending::kClose ? 0 : short_size(random, small);
    plan.reader_pauses = one_in(random, 40);
    if (one_in(random, 16)) {
      plan.writes = Writes::kSingleBytes;
      plan.upload %= kMostSingleBytes;
      plan.download %= kMostSingleBytes;
    }
    return plan;
  };
}

Planner with(Planner base, std::function<void(Plan&)> change) {
  return [base = std::move(base), change = std::move(change)](Random& random) {
    Plan plan = base(random);
    change(plan);
    return plan;
  };
}

Load::Load(Context& context, const Rig& rig, const Planner& planner, int threads, int plans_each)
    : progress_(context.progress),
      connections_when_all_up_(progress_.connections + threads),
      running_(threads) {
  progress_.holding = false;
  progress_.winding_up = false;
  for (int thread = 0; thread < threads; ++thread) {
    threads_.emplace_back(&Load::work, this, std::cref(rig), planner, context.random(), plans_each);
  }
}

Load::~Load() { progress_.winding_up = true; }

void Load::work(const Rig& rig, const Planner& planner, std::uint64_t seed, int plans) {
  try {
    Random random(seed);
    Connector connector(rig, progress_);
    for (; plans > 0; --plans) connector.carry_out(planner(random));
  } catch (const std::exception& error) {
    const std::lock_guard lock(failure_lock_);
    if (failure_.empty()) failure_ = error.what();
  }
  --running_;
}

void Load::await_bytes(std::uint64_t bytes) const {
  const std::uint64_t goal = progress_.verified_bytes + bytes;
  const auto reached = [&] {
    // If a thread has ended, finish() has more to say.
    return running_ < std::ssize(threads_) ||
           (progress_.connections >= connections_when_all_up_ && progress_.verified_bytes >= goal);
  };
  if (!eventually(300s, reached)) fail("the load makes no headway");
}

void Load::finish() {
  progress_.winding_up = true;
  threads_.clear();
  if (!failure_.empty()) throw Error(failure_);
}

}  // namespace cbbr::torture
