// SPDX-License-Identifier: GPL-2.0
#include "guest/machine.h"

#include <sys/utsname.h>

#include <algorithm>
#include <cstdio>
#include <functional>
#include <optional>
#include <vector>

#include "guest/drivers.h"
#include "guest/guest.h"
#include "guest/installation.h"
#include "guest/uml_failure.h"
#include "support/error.h"
#include "support/files.h"
#include "support/process.h"
#include "support/text.h"

namespace cbbr {

std::string_view init_script();

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr double kProbeTimeoutS = 30;
constexpr int kProbeMemoryMb = 128;

fs::path busybox() {
  const std::optional<fs::path> program = find_program("busybox");
  if (!program) fail("guests need busybox: install the package busybox-static");
  return *program;
}

std::vector<fs::path> modules_in(const fs::path& folder, const fs::path& left_out = {}) {
  std::error_code absent;
  if (fs::equivalent(folder, left_out, absent)) return {};
  std::vector<fs::path> modules;
  for (fs::recursive_directory_iterator entry(folder, absent); entry != fs::end(entry); ++entry) {
    // A hidden folder holds the build's own copies.
    if (entry->path().filename().string().starts_with('.') ||
        fs::equivalent(entry->path(), left_out, absent)) {
      entry.disable_recursion_pending();
    }
    if (entry->path().extension() == ".ko") modules.push_back(entry->path());
  }
  std::ranges::sort(modules);
  return modules;
}

void install(const fs::path& file, std::string_view content) {
  write_file(file, content);
  fs::permissions(file, static_cast<fs::perms>(0755));
}

Machine make_machine(Hypervisor hypervisor, const fs::path& image, const fs::path& modules,
                     const std::optional<fs::path>& module_tree = {}) {
  const TempDir root;
  const fs::path boot = root.path() / "boot";
  fs::create_directories(boot / "modules");
  fs::permissions(boot, static_cast<fs::perms>(0755));
  install(root.path() / "init", init_script());
  install(boot / "busybox", read_file(busybox()));
  install(boot / "cbbr-testbed", read_file("/proc/self/exe"));

  std::string kernel_code = read_file(image);
  const Drivers drivers = module_tree ? select_drivers(*module_tree) : Drivers();
  write_file(boot / "drivers", join(drivers.boot_order, " ") + "\n");
  for (const auto& [file, content] : drivers.files) {
    write_file(boot / "modules" / file, content);
    kernel_code += content;
  }
  for (const fs::path& module : modules_in(modules, module_tree.value_or(fs::path()))) {
    const std::string content = read_file(module);
    write_file(boot / "modules" / module.filename(), content);
    kernel_code += content;
  }
  return {.hypervisor = hypervisor,
          .image = fs::absolute(image),
          .boot_archive = archive_folder(root.path()),
          .digest = fmt::format("{:016x}", std::hash<std::string>()(kernel_code))};
}

Machine own_machine() {
  if (::geteuid() != 0) fail("--here makes network namespaces, so it must run as root");
  utsname system = {};
  ::uname(&system);
  Machine machine;
  machine.digest = fmt::format("{} {}", system.release, system.version);
  return machine;
}

fs::path default_folder(Hypervisor hypervisor, const MachineRequest& request) {
  const std::string_view flavour = hypervisor_name(hypervisor);
  if (!request.kernel_dir.empty()) return request.kernel_dir / flavour;
  return Installation().provide_kernel(flavour) / flavour;
}

Machine default_machine(Hypervisor hypervisor, const fs::path& folder, fs::path modules) {
  if (!fs::is_regular_file(folder / "linux")) {
    fail("there is no guest kernel {}: run `make kernel`, or give --kernel or --kernel-dir",
         (folder / "linux").string());
  }
  if (modules.empty()) modules = folder / "modules";
  return make_machine(hypervisor, folder / "linux", modules);
}

// Empty if it does start. Some hosts let UML boot, and fail it only once it runs a process.
std::optional<std::string> why_uml_does_not_start(const Machine& machine) {
  try {
    Guest guest(machine, {.command = {"true"}, .memory_mb = kProbeMemoryMb});
    while (guest.running() && guest.elapsed_s() < kProbeTimeoutS) guest.read_line(100ms);
    if (guest.exit_status() == 0) return std::nullopt;
    if (auto cause = explain_uml_failure(guest.console())) return cause;
    return (guest.running() ? fmt::format("it had not booted after {:g} s", kProbeTimeoutS)
                            : "it stopped while it booted") +
           console_excerpt(guest.console());
  } catch (const Error& error) {
    return error.what();
  }
}

}  // namespace

std::string_view hypervisor_name(Hypervisor hypervisor) {
  if (hypervisor == Hypervisor::kNone) return "here";
  return hypervisor == Hypervisor::kUml ? "uml" : "qemu";
}

fs::path Machine::testbed() const {
  return hypervisor == Hypervisor::kNone ? own_executable() : "/boot/cbbr-testbed";
}

Machine choose_machine(const MachineRequest& request) {
  if (request.here) return own_machine();
  const std::optional<fs::path> module_tree =
      request.kernel.empty() ? std::nullopt : find_module_tree(request.kernel, request.modules);
  if (!request.modules.empty() && modules_in(request.modules).empty() &&
      !(module_tree &&
        module_tree->string().starts_with(fs::canonical(request.modules).string()))) {
    fail("there is no kernel module (*.ko) in {}", request.modules.string());
  }
  if (request.hypervisor == "uml" && (request.cpus > 1 || !request.kernel.empty())) {
    fail("--kernel and more than one CPU need QEMU: leave out --machine uml");
  }
  if (!request.kernel.empty()) {
    return make_machine(Hypervisor::kQemu, request.kernel, request.modules, module_tree);
  }

  if (request.hypervisor != "qemu" && request.cpus == 1) {
    const fs::path folder = default_folder(Hypervisor::kUml, request);
    const bool demanded = request.hypervisor == "uml";
    std::optional<std::string> why = "there is no " + (folder / "linux").string();
    if (demanded || fs::exists(folder / "linux")) {
      Machine uml = default_machine(Hypervisor::kUml, folder, request.modules);
      why = demanded ? std::nullopt : why_uml_does_not_start(uml);
      if (!why) return uml;
    }
    fmt::print(stderr, "User-Mode Linux does not start on this machine; using QEMU.\nCause: {}\n",
               *why);
  }
  return default_machine(Hypervisor::kQemu, default_folder(Hypervisor::kQemu, request),
                         request.modules);
}

std::string archive_folder(const fs::path& folder) {
  std::string names;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    names += entry.path().lexically_relative(folder).string() + "\n";
  }
  return run_checked({busybox().string(), "cpio", "-o", "-H", "newc", "-R", "0:0"}, names, folder);
}

}  // namespace cbbr
