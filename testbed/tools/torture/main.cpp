// SPDX-License-Identifier: GPL-2.0
// cbbr-torture: tries to make the modules crash, hang, leak or deliver a wrong byte.
#include <algorithm>
#include <climits>
#include <csignal>

#include "cli/program.h"
#include "guest/kernel_log.h"
#include "support/clock.h"
#include "support/error.h"
#include "support/files.h"
#include "torture/disturbances.h"
#include "torture/stack.h"
#include "torture/trials.h"

namespace cbbr::torture {

namespace {

constexpr const char* kInGuest = "cbbr-testbed guest -- cbbr-torture [OPTION...] [TRIAL...]";

struct Arguments {
  int seed = 1;
  int scale = 1;
  int connections = 0;
  int faults = 0;
  bool small = false;
  bool stock = false;
  std::vector<std::string> trials;
};

void add_options(CLI::App& app, Arguments& arguments) {
  const auto add_number = [&](const char* name, int& number, const char* meaning) {
    app.add_option(name, number, meaning)
        ->check(CLI::Range(1, INT_MAX).description(""))
        ->take_last();
  };
  add_number("--seed", arguments.seed,
             "Decides what each connection does, and which trials use IPv6");
  add_number("--scale", arguments.scale, "Multiplies each trial's connections and rounds");
  add_number("--connections", arguments.connections,
             "Has tiny-connections bring the total to this, half of them on two paths");
  add_number("--faults", arguments.faults,
             "Has the three faults-in-* trials fail at least this many allocations");
  app.add_flag("--small", arguments.small, "Send less on each connection, for a debug kernel");
  app.add_flag("--stock", arguments.stock,
               "Use bbr and the default scheduler, to tell whose fault a failure is");
  app.add_option("trials", arguments.trials, "Only these");
}

Trial trial_named(const std::string& name) {
  std::string names;
  for (const Trial& trial : all_trials()) {
    if (trial.name == name) return trial;
    names += " " + trial.name;
  }
  fail("there is no trial '{}'; choose from{}", name, names);
}

std::vector<Trial> choose_trials(const std::vector<std::string>& names) {
  std::vector<Trial> trials;
  std::ranges::transform(names, std::back_inserter(trials), trial_named);
  if (!trials.empty()) return trials;
  trials = all_trials();
  std::erase_if(trials, [](const Trial& trial) { return trial.only_when_named; });
  return trials;
}

// It unloads modules and changes machine-wide settings, and restores nothing.
void require_guest() {
  if (!std::filesystem::exists("/boot/job")) fail("this runs only in a guest: {}", kInGuest);
}

std::string unprovoked_warnings(KernelLog& log, const Trial& trial) {
  std::string text;
  for (const std::string& warning : log.new_warnings()) {
    const auto explains = [&](const std::string& part) {
      return warning.find(part) != std::string::npos;
    };
    if (std::ranges::none_of(trial.provoked, explains)) text += "\nkernel: " + warning;
  }
  return text;
}

// A trial gets the same plans whether it runs alone or among the others.
Random random_for(int seed, const Trial& trial) {
  const std::string text = fmt::format("{} {}", seed, trial.name);
  std::seed_seq sequence(text.begin(), text.end());
  return Random(sequence);
}

// Every other trial, and with the next seed the rest.
bool uses_ipv6(int seed, const Trial& trial) {
  const std::vector<Trial> trials = all_trials();
  return (std::ranges::find(trials, trial.name, &Trial::name) - trials.begin() + seed) % 2 == 0;
}

int run_trials(const Arguments& arguments) {
  const std::vector<Trial> trials = choose_trials(arguments.trials);
  require_guest();
  is_v094();  // Only the first namespace can tell, so ask before entering another.
  Context context;
  context.scale = arguments.scale;
  context.least_connections = arguments.connections;
  context.least_faults = arguments.faults;
  context.small = arguments.small;
  context.algorithms = {"cbbr", "cbbr_sbd"};
  if (arguments.stock) context.algorithms = {"bbr"};
  context.scheduler = arguments.stock ? "default" : "arp";
  const Progress& progress = context.progress;
  KernelLog log;
  int failed = 0;
  int skipped = 0;

  for (const Trial& trial : trials) {
    const Clock::time_point began = Clock::now();
    const std::uint64_t earlier_connections = progress.connections;
    context.random = random_for(arguments.seed, trial);
    context.ipv6 = uses_ipv6(arguments.seed, trial);
    context.remark.clear();
    std::string trouble;
    try {
      restore_module_parameters();
      trial.run(context);
    } catch (const Skipped& skip) {
      fmt::print("skip  {}: {}\n", trial.name, skip.reason);
      ++skipped;
      continue;
    } catch (const std::exception& error) {
      trouble = fmt::format("\n{}", error.what());
    }
    trouble += unprovoked_warnings(log, trial);
    failed += trouble.empty() ? 0 : 1;
    fmt::print("{}  {:<22} IPv{} {:>6} connections {:>5.0f} s{}{}\n",
               trouble.empty() ? "pass" : "FAIL", trial.name, context.ipv6 ? 6 : 4,
               progress.connections - earlier_connections, to_seconds(Clock::now() - began),
               context.remark, trouble);
  }

  fmt::print("Seed {}: {} connections, {} bytes verified, {} failed allocations\n", arguments.seed,
             progress.connections.load(), progress.verified_bytes.load(), context.faults);
  fmt::print("{} passed, {} failed, {} skipped\n", std::ssize(trials) - failed - skipped, failed,
             skipped);
  return failed == 0 ? 0 : 1;
}

}  // namespace

}  // namespace cbbr::torture

int main(int count, char** words) {
  using namespace cbbr::torture;
  std::signal(SIGPIPE, SIG_IGN);
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  CLI::App app(fmt::format("Abuses both modules. Run it as: {}", kInGuest), "cbbr-torture");
  Arguments arguments;
  add_options(app, arguments);
  return cbbr::run_program(app, count, words, [&] { return run_trials(arguments); });
}
