// SPDX-License-Identifier: GPL-2.0
// cbbr-cost: counts what the modules cost a sender, beside stock bbr with the default scheduler.
#include <getopt.h>

#include <algorithm>
#include <array>

#include "cost/agent.h"
#include "cost/signals.h"
#include "cost/tables.h"
#include "guest/guest.h"
#include "support/clock.h"
#include "support/error.h"
#include "support/interrupt.h"

namespace cbbr {
std::string_view cost_plugin();
}

namespace cbbr::cost {

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr const char* kUsage =
    "Usage: cbbr-cost [OPTION...] [ROW...]\n"
    "  --kernel IMAGE   the guest's kernel; by default the one of `make kernel-qemu`\n"
    "  --modules DIR    its mptcp_cbbr.ko and mptcp_arp.ko\n"
    "  --variant NAME   only cbbr+arp, or only cbbr_sbd+arp\n"
    "  --profile        also list the functions whose cost differs most from stock's\n"
    "  --known-gap ROW[:VARIANT]=NAME   report a miss under this name, and do not fail";

constexpr size_t kProfileLines = 40;
// Mainline sizes its table of connections by this, and falls back to TCP when that is full.
constexpr int kGuestMemoryMb = 4608;
constexpr double kHangTimeoutS = 600;  // For one run; see Guest::elapsed_s.

struct Arguments {
  MachineRequest machine;
  std::vector<std::string> rows;
  std::vector<std::string> variants;
  std::vector<KnownGap> gaps;
  bool profile = false;
  bool help = false;
  fs::path guest_folder;
};

Arguments parse_arguments(int count, char** words) {
  constexpr std::array<option, 8> kOptions = {{{"kernel", required_argument, nullptr, 'k'},
                                               {"modules", required_argument, nullptr, 'm'},
                                               {"variant", required_argument, nullptr, 'v'},
                                               {"known-gap", required_argument, nullptr, 'g'},
                                               {"profile", no_argument, nullptr, 'p'},
                                               {"help", no_argument, nullptr, 'h'},
                                               {"in-guest", required_argument, nullptr, 'i'}}};
  Arguments arguments;
  arguments.machine.hypervisor = "qemu";
  if (const char* folder = std::getenv("CBBR_KERNEL_DIR")) arguments.machine.kernel_dir = folder;
  for (int key = 0; (key = ::getopt_long(count, words, "h", kOptions.data(), nullptr)) != -1;) {
    if (key == '?') throw Error(kUsage);
    if (key == 'k') arguments.machine.kernel = optarg;
    if (key == 'm') arguments.machine.modules = optarg;
    if (key == 'v') arguments.variants.emplace_back(optarg);
    if (key == 'g') arguments.gaps.push_back(parse_known_gap(optarg));
    if (key == 'p') arguments.profile = true;
    if (key == 'h') arguments.help = true;
    if (key == 'i') arguments.guest_folder = optarg;
  }
  arguments.rows.assign(words + optind, words + count);
  if (!arguments.machine.kernel.empty() && arguments.machine.modules.empty()) {
    fail("--kernel needs --modules");
  }
  return arguments;
}

// The guest runs this same program, and makes the same selection.
GuestOptions guest_options(const Machine& machine, const Selection& selection, int cpus,
                           const fs::path& folder) {
  GuestOptions options = {.command = {machine.testbed().string(), "--in-guest", folder.string()},
                          .writable = {folder},
                          .memory_mb = kGuestMemoryMb,
                          .cpus = cpus};
  for (const Algorithms& variant : selection.variants) {
    options.command.push_back("--variant=" + variant.name);
  }
  for (const Row& row : selection.rows) options.command.push_back(row.name);
  if (cpus > 1) return options;

  write_file(folder / "plugin.so", cost_plugin());
  std::string escaped;
  for (const char c : folder.string()) escaped.append(c == ',' ? 2 : 1, c);
  options.qemu_arguments = {"-plugin", fmt::format("file={0}/plugin.so,folder={0}", escaped)};
  return options;
}

void follow(Guest& guest) {
  double last_sign_s = guest.elapsed_s();
  while (guest.running() && guest.elapsed_s() - last_sign_s < kHangTimeoutS) {
    const std::optional<std::string> line = guest.read_line(100ms);
    if (!line || !line->starts_with(kProgressMark)) continue;
    fmt::print(stderr, "{}\n", *line);
    last_sign_s = guest.elapsed_s();
  }
  if (guest.exit_status() == 0) return;
  fmt::print(stderr, "cbbr-cost: the guest {}{}\n", guest.running() ? "hangs" : "failed",
             console_excerpt(guest.console()));
}

// The runs that a failed guest did finish still count.
Samples measure(const Machine& machine, const Selection& selection, int cpus) {
  const std::vector<Run> runs = selection.runs();
  if (runs.empty()) return {};
  const TempDir temporary;
  const fs::path folder = fs::canonical(temporary.path());
  Guest guest(machine, guest_options(machine, selection, cpus, folder));
  follow(guest);

  Samples samples;
  for (size_t i = 0; i < runs.size() && fs::exists(folder / reading_file(i)); ++i) {
    Sample& sample = samples[runs[i].name()];
    sample.reading = parse_reading(read_file(folder / reading_file(i)));
    if (cpus == 1) sample.counts = parse_counts(read_file(folder / counts_file(i)));
  }
  return samples;
}

int run_command_line(const Arguments& arguments) {
  const Selection selection = select(arguments.rows, arguments.variants);
  if (arguments.help) {
    fmt::print("{}\nRows:", kUsage);
    for (const Row& row : selection.rows) fmt::print(" {}", row.name);
    fmt::print("\n");
    return 0;
  }
  if (!arguments.guest_folder.empty()) {
    do_runs(selection.runs(), arguments.guest_folder);
    return 0;
  }
  catch_interrupts();
  const Machine machine = choose_machine(arguments.machine);
  Samples samples;
  for (const int cpus : {1, 2}) samples.merge(measure(machine, selection.on_cpus(cpus), cpus));
  const std::vector<Verdict> verdicts = judge(selection, samples, arguments.gaps);
  if (arguments.profile) fmt::print("{}", profile_tables(selection, samples, kProfileLines));
  fmt::print("{}{}", sample_tables(selection, samples), verdict_table(verdicts));
  return std::ranges::count(verdicts, Outcome::kMissed, &Verdict::outcome) == 0 ? 0 : 1;
}

}  // namespace

}  // namespace cbbr::cost

int main(int count, char** words) {
  try {
    return cbbr::cost::run_command_line(cbbr::cost::parse_arguments(count, words));
  } catch (const cbbr::Interrupted&) {
    return 130;
  } catch (const std::exception& error) {
    fmt::print(stderr, "cbbr-cost: {}\n", error.what());
    return 2;
  }
}
