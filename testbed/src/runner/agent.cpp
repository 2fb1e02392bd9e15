// SPDX-License-Identifier: GPL-2.0
#include "runner/agent.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/utsname.h>

#include <csignal>
#include <cstdio>
#include <sstream>

#include "guest/kernel_log.h"
#include "runner/page_cache.h"
#include "runner/trial.h"
#include "runner/work_folder.h"
#include "support/error.h"
#include "support/interrupt.h"
#include "support/text.h"
#include "topology/kernel_features.h"
#include "topology/shaper.h"
#include "traffic/iperf_flow.h"
#include "traffic/subflow_census.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

constexpr std::string_view kHeartbeatMark = "cbbr-testbed: run ";

// Each run has ports of its own, so that no late packet of an earlier one enters its capture.
constexpr int kFirstPort = 5201;
constexpr int kPortsPerRun = 500;
constexpr int kPortRanges = 50;

std::string kernel_release() {
  utsname system = {};
  ::uname(&system);
  return system.release;
}

// Were the testbed killed, the default of Process would give us no chance to restore the sysctls.
void end_gently_with_parent() { ::prctl(PR_SET_PDEATHSIG, SIGTERM); }

void require_features(Network& network) {
  running_stack();
  list_tcp_sockets(network.layout().ip_version);
  require_basic_qdiscs(network);
}

class Agent {
 public:
  Agent(const fs::path& work_folder, bool in_qemu)
      : work_(work_folder),
        in_qemu_(in_qemu),
        programs_({"iperf3", "ip", "tc", own_executable()}, in_qemu) {}

  void serve(int agent) {
    while (const auto next = work_.take_next(agent)) {
      const auto& [index, run] = *next;
      beat(index, 0);
      provide_network(run.setup.ip_version);
      Outcome outcome = carry_out(index, run);
      const std::vector<std::string> warnings = log_.new_warnings();
      if (!warnings.empty()) {
        // On the machine's own kernel, our output is all the console there is.
        write_all(STDOUT_FILENO, "The kernel warned:\n" + join(warnings, "\n") + "\n");
        outcome.status = RunStatus::kFailed;
        outcome.reason = join({"the kernel warned: " + headline(warnings), outcome.reason},
                              outcome.reason.empty() ? "" : "; ");
      }
      write_file(work_.output_of(index) / kOutcomeFile, outcome_to_json(outcome));
      // Many warnings come only once in a boot, and the kernel may be damaged.
      if (!warnings.empty()) return;
    }
  }

 private:
  static std::string headline(const std::vector<std::string>& warnings) {
    const bool has_ruler = warnings.size() > 1 && warnings[0].find("cut here") != std::string::npos;
    return warnings[has_ruler ? 1 : 0];
  }

  static void beat(size_t index, double time_s) {
    write_all(STDOUT_FILENO, fmt::format("{}{} {:.1f}\n", kHeartbeatMark, index, time_s));
  }

  void provide_network(int ip_version) {
    if (network_ && network_->layout().ip_version == ip_version) return;
    network_.reset();
    network_ = std::make_unique<Network>(work_.common_layout(ip_version));
    require_features(*network_);
  }

  Outcome carry_out(size_t index, const Run& run) {
    const fs::path output = work_.output_of(index);
    const TempDir scratch;
    const TrialSite site = {
        .network = *network_,
        .iperf_shim = shim_.file(),
        .folder = in_qemu_ ? scratch.path() : output,
        .first_port = static_cast<std::uint16_t>(kFirstPort + runs_++ % kPortRanges * kPortsPerRun),
        .on_progress = [index](double time_s) { beat(index, time_s); }};
    Outcome outcome;
    outcome.kernel = kernel_release();
    try {
      if (!run_trial(run, site, outcome)) network_.reset();
    } catch (const VariantUnavailable& lack) {
      outcome.status = RunStatus::kNotRun;
      outcome.reason = lack.what();
    } catch (const Error& error) {
      outcome.status = RunStatus::kFailed;
      outcome.reason = error.what();
      network_.reset();
    }
    for (const fs::directory_entry& file : fs::directory_iterator(scratch.path())) {
      copy_in_large_blocks(file.path(), output / file.path().filename());
    }
    return outcome;
  }

  WorkFolder work_;
  bool in_qemu_;
  KernelLog log_;
  IperfShim shim_;
  CachedPrograms programs_;
  std::unique_ptr<Network> network_;
  int runs_ = 0;
};

}  // namespace

void serve_runs(const fs::path& work_folder, int agent, bool in_qemu) {
  end_gently_with_parent();
  try {
    Agent(work_folder, in_qemu).serve(agent);
  } catch (const Error& error) {
    write_file(WorkFolder(work_folder).fatal_error_file(), error.what());
    throw;
  }
}

Command agent_command(const Machine& machine, const fs::path& work_folder, int agent) {
  Command command = {machine.testbed().string(), "agent", work_folder.string(),
                     std::to_string(agent)};
  if (machine.hypervisor == Hypervisor::kQemu) command.emplace_back("--in-qemu");
  return command;
}

void open_prompt(const Run& run) {
  end_gently_with_parent();
  Network network(layout_of(run.setup), /*interactive=*/true);
  require_features(network);
  VariantSelection selection(network, run.setup, run.variant);
  Shaper shaper(network, run.setup, selection, run.seed);
  shaper.start_at(Clock::now());
  // No wrapper makes a program opt in on v0.94, as mptcpize does on mainline.
  Settings settings;
  if (running_stack() == MptcpStack::kV094 && !run.variant.tcp_path) {
    settings.set(sysctl_file("net.mptcp.mptcp_enabled"), "1");
  }
  network.prompt();
}

std::optional<Heartbeat> parse_heartbeat(std::string_view console_line) {
  const size_t mark = console_line.find(kHeartbeatMark);
  if (mark == std::string_view::npos) return std::nullopt;
  std::istringstream numbers(std::string(console_line.substr(mark + kHeartbeatMark.size())));
  Heartbeat heartbeat;
  if (!(numbers >> heartbeat.run >> heartbeat.time_s)) return std::nullopt;
  return heartbeat;
}

}  // namespace cbbr
