// SPDX-License-Identifier: GPL-2.0
// cbbr-torture: tries to make the modules crash, hang, leak or deliver a wrong byte.
#include <getopt.h>

#include <algorithm>
#include <charconv>
#include <csignal>
#include <cstring>

#include "guest/kernel_log.h"
#include "support/clock.h"
#include "support/error.h"
#include "support/files.h"
#include "torture/disturbances.h"
#include "torture/stack.h"
#include "torture/trials.h"

namespace cbbr::torture {

namespace {

constexpr const char* kUsage =
    "Usage: cbbr-testbed guest -- cbbr-torture [OPTION...] [TRIAL...]\n"
    "  --seed N         decides what each connection does, and which trials use IPv6\n"
    "  --scale N        multiplies each trial's connections and rounds\n"
    "  --connections N  has tiny-connections bring the total to N, half of them on two paths\n"
    "  --faults N       has the three faults-in-* trials fail at least N allocations\n"
    "  --small          sends less on each connection, for a debug kernel\n"
    "  --stock          uses bbr and the default scheduler, to tell whose fault a failure is";

struct Arguments {
  int seed = 1;
  int scale = 1;
  int connections = 0;
  int faults = 0;
  bool small = false;
  bool stock = false;
  std::vector<Trial> trials;
};

int positive_number(const char* text) {
  int number = 0;
  const char* end = text + std::strlen(text);
  if (std::from_chars(text, end, number).ptr != end || number < 1) {
    fail("'{}' is not a positive number", text);
  }
  return number;
}

Trial trial_named(const std::string& name) {
  std::string names;
  for (const Trial& trial : all_trials()) {
    if (trial.name == name) return trial;
    names += " " + trial.name;
  }
  fail("there is no trial '{}'; choose from{}", name, names);
}

Arguments parse_arguments(int count, char** words) {
  constexpr std::array<option, 7> kOptions = {{{"seed", required_argument, nullptr, 'r'},
                                               {"scale", required_argument, nullptr, 'n'},
                                               {"connections", required_argument, nullptr, 'c'},
                                               {"faults", required_argument, nullptr, 'f'},
                                               {"small", no_argument, nullptr, 'm'},
                                               {"stock", no_argument, nullptr, 's'}}};
  Arguments arguments;
  for (int key = 0; (key = ::getopt_long(count, words, "", kOptions.data(), nullptr)) != -1;) {
    if (key == '?') throw Error(kUsage);
    if (key == 'r') arguments.seed = positive_number(optarg);
    if (key == 'n') arguments.scale = positive_number(optarg);
    if (key == 'c') arguments.connections = positive_number(optarg);
    if (key == 'f') arguments.faults = positive_number(optarg);
    if (key == 'm') arguments.small = true;
    if (key == 's') arguments.stock = true;
  }
  for (int i = optind; i < count; ++i) arguments.trials.push_back(trial_named(words[i]));
  if (arguments.trials.empty()) {
    arguments.trials = all_trials();
    std::erase_if(arguments.trials, [](const Trial& trial) { return trial.only_when_named; });
  }
  return arguments;
}

// It unloads modules and changes machine-wide settings, and restores nothing.
void require_guest() {
  if (!std::filesystem::exists("/boot/job")) fail("this runs only in a guest.\n{}", kUsage);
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

  for (const Trial& trial : arguments.trials) {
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
  fmt::print("{} passed, {} failed, {} skipped\n", std::ssize(arguments.trials) - failed - skipped,
             failed, skipped);
  return failed == 0 ? 0 : 1;
}

}  // namespace

}  // namespace cbbr::torture

int main(int count, char** words) {
  using namespace cbbr::torture;
  std::signal(SIGPIPE, SIG_IGN);
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  try {
    const Arguments arguments = parse_arguments(count, words);
    require_guest();
    is_v094();  // Only the first namespace can tell, so ask before entering another.
    return run_trials(arguments);
  } catch (const std::exception& error) {
    fmt::print(stderr, "cbbr-torture: {}\n", error.what());
    return 2;
  }
}
