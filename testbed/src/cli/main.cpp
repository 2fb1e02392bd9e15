// SPDX-License-Identifier: GPL-2.0
// The command line of cbbr-testbed.

#include <CLI/CLI.hpp>

#include "cli/analyze_command.h"
#include "cli/demo_command.h"
#include "cli/guest_commands.h"
#include "cli/live_commands.h"
#include "cli/program.h"
#include "cli/quantity_option.h"
#include "cli/report_command.h"
#include "cli/scenario_commands.h"
#include "runner/agent.h"
#include "scenario/limits.h"
#include "support/interrupt.h"

namespace cbbr {

std::string_view source_commit();

namespace {

constexpr int kMaxJobs = 1024;
constexpr int kMaxCpus = 64;
constexpr double kLongestTimeoutS = 86400;

class CommandLine {
 public:
  CommandLine()
      : app_("Runs MPTCP experiments on real kernels with a virtual clock.", "cbbr-testbed") {
    app_.require_subcommand(1);
    app_.set_version_flag("--version", std::string(source_commit()));
    add_demo();
    add_run();
    add_check();
    add_jobs();
    add_merge();
    add_analyze_command(app_, status_);
    add_report_command(app_);
    add_tables_command(app_);
    add_shell();
    add_guest();
    add_live_commands(app_, status_);
    add_internal_commands();
  }

  int execute(int argc, char** argv) {
    return run_program(app_, argc, argv, [this] { return status_; });
  }

 private:
  CLI::App& add_command(const char* name, const char* purpose, const std::function<int()>& action) {
    return *app_.add_subcommand(name, purpose)->callback([this, action] {
      catch_interrupts();
      status_ = action();
    });
  }

  template <typename Seconds>
  static void add_time(CLI::App& command, const char* name, Seconds& seconds, double longest_s,
                       const char* meaning) {
    const auto parse =
        quantity_reader(name, seconds, Dimension::kTime, limits::kShortestDurationS, longest_s);
    command.add_option_function<std::string>(name, parse, meaning)->type_name("TIME");
  }

  void add_scenario_file(CLI::App& command) {
    command
        .add_option("file", arguments_.inputs,
                    "A scenario: a file, or the name of a shipped one such as demo")
        ->required()
        ->expected(1);
  }

  void add_machine_options(CLI::App& command, bool may_be_here) {
    MachineRequest& machine = arguments_.machine;
    CLI::Option* kernel =
        command.add_option("--kernel", machine.kernel, "A kernel image, to run in QEMU")
            ->check(CLI::ExistingFile);
    CLI::Option* modules =
        command.add_option("--modules", machine.modules, "A folder with modules for the kernel")
            ->check(CLI::ExistingDirectory);
    command
        .add_option("--kernel-dir", machine.kernel_dir,
                    "Holds uml/ and qemu/; default: kernel/ beside this program, else your cache")
        ->envname("CBBR_KERNEL_DIR");
    CLI::Option* hypervisor =
        command.add_option("--machine", machine.hypervisor, "Default: uml if it starts, else qemu")
            ->check(CLI::IsMember({"uml", "qemu"}));
    if (!may_be_here) return;
    command.add_flag("--here", machine.here, "Use this machine's own kernel and clock, as root")
        ->excludes(kernel, modules, hypervisor);
  }

  void add_name_filters(CLI::App& command) {
    Selection& selection = arguments_.selection;
    command.add_option("--variant", selection.variants, "Only this variant; takes * and repeats")
        ->allow_extra_args(false);
    command.add_option("--case", selection.cases, "Only this case; takes * and repeats")
        ->allow_extra_args(false);
  }

  void add_selection_options(CLI::App& command) {
    Selection& selection = arguments_.selection;
    add_name_filters(command);
    command.add_option("--repeats", selection.repeats, "This many seeds")
        ->check(CLI::Range(1, limits::kRepeats));
    command
        .add_option("--max-repeats", selection.max_repeats,
                    "A check of a mean adds seeds up to this many")
        ->check(CLI::Range(1, limits::kRepeats));
    add_time(command, "--duration", selection.duration_s, limits::kLongestDurationS,
             "Each run lasts this long, such as 10s");
    command.add_flag("--short", selection.shortened, "Each scenario's short form, if it has one");
    command.add_flag("--trace", selection.trace, "Record the modules' estimates");
  }

  void add_running_options(CLI::App& command) {
    ExperimentOptions& options = arguments_.options;
    add_machine_options(command, /*may_be_here=*/true);
    add_selection_options(command);
    command.add_flag("--keep-captures", options.keep_captures, "Save each run's pcap and the like");
    add_time(command, "--hang-timeout", options.pool.hang_timeout_s, kLongestTimeoutS,
             "Give up on a guest that is silent this long; default: 180s");
  }

  CLI::Option* add_overwrite(CLI::App& command) {
    return command.add_flag_callback(
        "--overwrite", [this] { arguments_.options.if_finished = IfFinished::kOverwrite; },
        "Replace the results in --out");
  }

  void add_batch_options(CLI::App& command) {
    command.add_option("-j,--jobs", arguments_.options.pool.jobs, "Guests at once; default: cores")
        ->check(CLI::Range(1, kMaxJobs));
    CLI::Option* overwrite = add_overwrite(command);
    command
        .add_flag_callback(
            "--resume", [this] { arguments_.options.if_finished = IfFinished::kResume; },
            "Keep the good runs in --out, and do the others")
        ->excludes(overwrite);
  }

  void add_demo() {
    CLI::App& command = add_command("demo", "Answer four questions about cbbr, beside stock MPTCP",
                                    [this] { return run_demo(arguments_); });
    command.add_option("-o,--out", arguments_.out, "Folder for report.html and the results")
        ->required();
    add_machine_options(command, /*may_be_here=*/false);
    command.add_option("--repeats", arguments_.selection.repeats, "This many runs of each")
        ->check(CLI::Range(1, limits::kRepeats));
    add_batch_options(command);
  }

  void add_run() {
    CLI::App& command = add_command("run", "Run a scenario, print a table and write a report",
                                    [this] { return run_scenario(arguments_); });
    add_scenario_file(command);
    command.add_option("-o,--out", arguments_.out, "Folder for results.json and report.html")
        ->required();
    add_running_options(command);
    add_batch_options(command);
    command.add_option("--only", arguments_.selection.run_ids, "Only this run, as `jobs` names it")
        ->allow_extra_args(false);
  }

  void add_check() {
    CLI::App& command = add_command("check", "Run scenarios and hold them to their [[expect]]",
                                    [this] { return check_scenarios(arguments_); });
    command.add_option("files", arguments_.inputs, "Scenarios, or folders of them")->required();
    command.add_option("-o,--out", arguments_.out, "Keep results and reports, a folder for each");
    add_running_options(command);
    add_batch_options(command);
  }

  void add_jobs() {
    CLI::App& command = add_command(
        "jobs", "Print one command for each run, for GNU parallel",
        [this] { return list_jobs(arguments_, given_options(*app_.get_subcommand("jobs"))); });
    add_scenario_file(command);
    command.add_option("-o,--out", arguments_.out, "Folder for the jobs' folders")->required();
    add_running_options(command);
  }

  // All but --out, as they were typed.
  static std::vector<std::string> given_options(const CLI::App& command) {
    std::vector<std::string> words;
    for (const CLI::Option* option : command.get_options()) {
      if (option->get_positional() || option->get_name() == "--out") continue;
      for (const std::string& value : option->results()) {
        const bool is_flag = option->get_expected_max() == 0;
        words.push_back(option->get_name() + (is_flag ? "" : "=" + value));
      }
    }
    return words;
  }

  void add_merge() {
    CLI::App& command = add_command("merge", "Join the results of jobs, judge and report them",
                                    [this] { return merge_jobs(arguments_); });
    command.add_option("results", arguments_.inputs, "results.json files, or folders to search")
        ->required();
    command.add_option("-o,--out", arguments_.out, "Folder for the joined results")->required();
    add_selection_options(command);
    add_overwrite(command);
  }

  void add_shell() {
    CLI::App& command = add_command("shell", "Open Mininet's prompt in a scenario's network",
                                    [this] { return open_shell(arguments_); });
    add_scenario_file(command);
    add_machine_options(command, /*may_be_here=*/true);
    add_name_filters(command);
  }

  void add_guest() {
    CLI::App& command = add_command("guest", "Run a command as root in a guest", [this] {
      guest_.guest.cpus = arguments_.machine.cpus;
      return run_in_guest(choose_machine(arguments_.machine), guest_);
    });
    command.add_option("command", guest_.guest.command, "After --")->required();
    add_machine_options(command, /*may_be_here=*/false);
    command.add_option("--cpus", arguments_.machine.cpus, "More than one means QEMU in real time")
        ->check(CLI::Range(1, kMaxCpus));
    command.add_option("--memory", guest_.guest.memory_mb, "In MiB; default: 1024")
        ->check(CLI::Range(128, 1 << 20));
    command.add_flag_callback(
        "--real-time", [this] { guest_.guest.virtual_clock = false; }, "Use the host's clock");
    command.add_option("--writable", guest_.guest.writable, "A folder that the guest may change")
        ->check(CLI::ExistingDirectory)
        ->allow_extra_args(false);
    command.add_option("--console", guest_.console_file, "Save the kernel's console in this file");
    add_time(command, "--timeout", guest_.timeout_s, kLongestTimeoutS,
             "Give up after this long, waits for a busy host aside");
  }

  // What the testbed starts on the kernel under test; an empty group hides them from --help.
  void add_internal_commands() {
    CLI::App& agent = add_command("agent", "", [this] {
      serve_runs(arguments_.out, agent_, in_qemu_);
      return EXIT_SUCCESS;
    });
    agent.group("");
    agent.add_option("folder", arguments_.out)->required();
    agent.add_option("number", agent_)->required();
    agent.add_flag("--in-qemu", in_qemu_);

    CLI::App& prompt = add_command("prompt", "", [this] {
      open_prompt(run_from_json(read_file(arguments_.inputs.at(0))));
      return EXIT_SUCCESS;
    });
    add_scenario_file(*prompt.group(""));
  }

  CLI::App app_;
  ScenarioArguments arguments_;
  GuestArguments guest_;
  int agent_ = 0;
  bool in_qemu_ = false;
  int status_ = EXIT_SUCCESS;
};

}  // namespace

}  // namespace cbbr

int main(int argc, char** argv) { return cbbr::CommandLine().execute(argc, argv); }
