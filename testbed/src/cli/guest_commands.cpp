// SPDX-License-Identifier: GPL-2.0
#include "cli/guest_commands.h"

#include <fcntl.h>

#include <array>

#include "guest/uml_failure.h"
#include "support/error.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto kPollPeriod = 50ms;

// Passes on what the guest appends to a file. The console would mix the command's two streams
// with each other and with the kernel's messages.
class Relay {
 public:
  Relay(const fs::path& file, int stream)
      : file_(open_file(file, O_RDONLY | O_CREAT)), stream_(stream) {}

  void catch_up() const {
    std::array<char, 65536> block;
    for (ssize_t size = 0; (size = ::read(file_.get(), block.data(), block.size())) > 0;) {
      write_all(stream_, {block.data(), static_cast<size_t>(size)});
    }
  }

 private:
  UniqueFd file_;
  int stream_;
};

}  // namespace

int run_in_guest(const Machine& machine, const GuestArguments& arguments) {
  const TempDir temporary;
  const fs::path streams = fs::canonical(temporary.path());
  write_file(streams / "0", read_file(arguments.input));
  const std::array<Relay, 2> relays = {Relay(streams / "1", STDOUT_FILENO),
                                       Relay(streams / "2", STDERR_FILENO)};
  GuestOptions options = arguments.guest;
  options.writable.push_back(streams);
  options.command.insert(options.command.begin(),
                         {"sh", "-c", R"(exec "$@" <"$0/0" >>"$0/1" 2>>"$0/2")", streams.string()});

  Guest guest(machine, options);
  while (guest.running() && (arguments.timeout_s == 0 || guest.elapsed_s() < arguments.timeout_s)) {
    guest.read_line(kPollPeriod);
    for (const Relay& relay : relays) relay.catch_up();
  }
  if (!arguments.console_file.empty()) write_file(arguments.console_file, guest.console());
  if (const std::optional<int> status = guest.exit_status()) return *status;
  fmt::print(stderr, "cbbr-testbed: the guest {}{}\n",
             guest.running() ? "ran out of time" : "stopped before the command ended",
             console_excerpt(guest.console()));
  if (const auto cause = explain_uml_failure(guest.console());
      cause && machine.hypervisor == Hypervisor::kUml) {
    fmt::print(stderr, "Cause: {}\n", *cause);
  }
  return kGuestFailed;
}

int open_shell(const ScenarioArguments& arguments) {
  const Run run = load_runs(scenario_file(arguments), arguments.selection).runs.at(0);
  const TempDir folder;
  const fs::path run_file = fs::canonical(folder.path()) / "run.json";
  write_file(run_file, run_to_json(run));
  fmt::print(stderr, "Case {}, variant {}; the hosts are client, router and server.\n",
             run.case_name, run.variant.name);

  const Machine machine = choose_machine(arguments.machine);
  GuestOptions options = {.command = {machine.testbed().string(), "prompt", run_file.string()},
                          .virtual_clock = false};
  // A console drops what is typed before the guest has booted, so a script goes in as a file.
  if (::isatty(STDIN_FILENO) == 0) {
    return run_in_guest(machine, {.guest = options, .input = "/dev/stdin", .console_file = {}});
  }
  options.interactive = true;
  Guest guest(machine, options);
  while (guest.running()) guest.read_line(kPollPeriod);
  return guest.exit_status().value_or(kGuestFailed);
}

}  // namespace cbbr
