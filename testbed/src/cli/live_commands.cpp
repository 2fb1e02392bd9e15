// SPDX-License-Identifier: GPL-2.0
#include "cli/live_commands.h"

#include <CLI/CLI.hpp>
#include <memory>

#include "cli/program.h"
#include "cli/quantity_option.h"
#include "live/diagnose.h"
#include "live/gather.h"
#include "live/watch.h"
#include "support/error.h"
#include "support/files.h"

namespace cbbr {
namespace {

struct DoctorOptions {
  live::Intent intent;
  bool only_commands = false;
};

int doctor(const DoctorOptions& options) {
  const live::Findings findings = diagnose(live::gather_facts(options.intent.peer), options.intent);
  const auto format = options.only_commands ? live::format_script : live::format_findings;
  if (!write_all(STDOUT_FILENO, format(findings))) fail_errno("cannot write the output");
  return exit_status(findings);
}

void add_doctor(CLI::App& app, int& status) {
  const auto options = std::make_shared<DoctorOptions>();
  live::Intent& intent = options->intent;
  CLI::App& command = *app.add_subcommand(
      "doctor", "Say what holds MPTCP back on this machine, and how to mend it");
  const auto parse_peer = [&intent](const std::string& text) {
    intent.peer = IpAddress::parse(text);
    if (!intent.peer) fail("--peer: \"{}\" is not an IPv4 or IPv6 address", text);
  };
  command
      .add_option_function<std::string>("--peer", parse_peer,
                                        "The other end; default: somewhere on the Internet")
      ->type_name("ADDRESS");
  command.add_option("--link", intent.links, "A link; repeats. Default: all that reach the peer")
      ->type_name("DEVICE")
      ->allow_extra_args(false);
  command.add_flag("--server", intent.is_server, "This machine accepts the connections");
  command
      .add_option_function<std::string>(
          "--rate", quantity_reader("--rate", intent.rate_bps, Dimension::kRate, 1e3, 1e12),
          "Of all links together, to size the buffers; default: 100Mbit")
      ->type_name("RATE");
  command
      .add_option_function<std::string>(
          "--rtt", quantity_reader("--rtt", intent.rtt_s, Dimension::kTime, 1e-5, 60),
          "Of the longest link, to size the buffers; default: 100ms")
      ->type_name("TIME");
  command.add_flag("--commands", options->only_commands,
                   "Print only a shell script that mends the problems");
  command.footer(
      "It changes nothing. Exit status: 0 without problems, 1 with some, 2 if the kernel cannot "
      "run the modules.");
  command.callback([options, &status] { status = doctor(*options); });
}

void add_watch(CLI::App& app) {
  const auto options = std::make_shared<live::WatchOptions>();
  options->program = app.get_name();
  CLI::App& command =
      *app.add_subcommand("watch", "Show the subflows of this machine's connections");
  command
      .add_option_function<std::string>(
          "-i,--interval",
          quantity_reader("--interval", options->interval_s, Dimension::kTime, 0.01, 86400),
          "Between two samples; default: 1s")
      ->type_name("TIME");
  command
      .add_option_function<int>(
          "-c,--count", [options](int count) { options->count = count; },
          "Stop after this many samples")
      ->check(CLI::Range(1, INT_MAX));
  command.callback([options] { watch(*options); });
}

}  // namespace

void add_live_commands(CLI::App& app, int& status) {
  add_doctor(app, status);
  add_watch(app);
}

int run_live_commands(const char* program, const char* version, int argc, char** argv) {
  CLI::App app("Checks this machine's MPTCP set-up, and shows its subflows.", program);
  // If it required one, CLI11 would say only that, and not name a word that it does not know.
  app.require_subcommand(0, 1);
  app.set_version_flag("--version", std::string(version));
  int status = EXIT_SUCCESS;
  add_live_commands(app, status);
  return run_program(app, argc, argv, [&] {
    if (app.get_subcommands().empty()) fail("name a command, doctor or watch; see --help");
    return status;
  });
}

}  // namespace cbbr
