// SPDX-License-Identifier: GPL-2.0
// cbbr-cost: counts what the modules cost a sender, beside stock bbr with the default scheduler.
#include <algorithm>

#include "cli/program.h"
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

constexpr size_t kProfileLines = 40;
// Mainline sizes its table of connections by this, and falls back to TCP when that is full.
constexpr int kGuestMemoryMb = 4608;
constexpr double kHangTimeoutS = 600;  // For one run; see Guest::elapsed_s.

struct Arguments {
  MachineRequest machine;
  std::vector<std::string> rows;
  std::vector<std::string> variants;
  std::vector<std::string> gaps;
  bool profile = false;
  bool help = false;
  fs::path guest_folder;
};

void add_options(CLI::App& app, Arguments& arguments) {
  MachineRequest& machine = arguments.machine;
  machine.hypervisor = "qemu";
  if (const char* folder = std::getenv("CBBR_KERNEL_DIR")) machine.kernel_dir = folder;
  // CLI11's own would hide a wrong row or option, for which scripts/run-cost asks this way.
  app.set_help_flag();
  app.add_flag("-h,--help", arguments.help, "Print this help message and exit");
  CLI::Option* kernel = app.add_option("--kernel", machine.kernel,
                                       "The guest's kernel; default: that of `make kernel-qemu`");
  CLI::Option* modules = app.add_option("--modules", machine.modules,
                                        "A folder with its mptcp_cbbr.ko and mptcp_arp.ko");
  kernel->take_last()->needs(modules->take_last());
  app.add_option("--variant", arguments.variants, "Only cbbr+arp, or only cbbr_sbd+arp")
      ->allow_extra_args(false);
  app.add_flag("--profile", arguments.profile,
               "Also list the functions whose cost differs most from stock's");
  app.add_option("--known-gap", arguments.gaps, "Report a miss under this name, and do not fail")
      ->type_name("ROW[:VARIANT]=NAME")
      ->allow_extra_args(false);
  app.add_option("--in-guest", arguments.guest_folder)->group("");
  app.add_option("rows", arguments.rows, "Only these");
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

int run_command_line(const CLI::App& app, const Arguments& arguments) {
  std::vector<KnownGap> gaps;
  std::ranges::transform(arguments.gaps, std::back_inserter(gaps), parse_known_gap);
  const Selection selection = select(arguments.rows, arguments.variants);
  if (arguments.help) {
    fmt::print("{}Rows:", app.help());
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
  const std::vector<Verdict> verdicts = judge(selection, samples, gaps);
  if (arguments.profile) fmt::print("{}", profile_tables(selection, samples, kProfileLines));
  fmt::print("{}{}", sample_tables(selection, samples), verdict_table(verdicts));
  return std::ranges::count(verdicts, Outcome::kMissed, &Verdict::outcome) == 0 ? 0 : 1;
}

}  // namespace

}  // namespace cbbr::cost

int main(int count, char** words) {
  using namespace cbbr::cost;
  CLI::App app("Counts what the modules cost a sender, beside stock bbr.", "cbbr-cost");
  Arguments arguments;
  add_options(app, arguments);
  return cbbr::run_program(app, count, words, [&] { return run_command_line(app, arguments); });
}
