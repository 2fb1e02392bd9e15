// SPDX-License-Identifier: GPL-2.0
#include "guest/hypervisor.h"

#include <fmt/core.h>
#include <sys/statvfs.h>

#include <thread>

#include "support/text.h"

namespace cbbr {

namespace {

void append(Command& command, const Command& more) {
  command.insert(command.end(), more.begin(), more.end());
}

// Warnings reach the console, and a crash ends the guest at once.
Command kernel_arguments() { return {"loglevel=5", "oops=panic", "panic=-1"}; }

Command uml_command(const Machine& machine, const GuestOptions& options) {
  Command command = {machine.image.string(),
                     fmt::format("mem={}M", options.memory_mb),
                     fmt::format("initrd={}", kInitramfsName),
                     "uml_dir=.",
                     "con=null",
                     options.interactive ? "con0=fd:0,fd:1" : "con0=null,fd:1"};
  if (options.virtual_clock) command.emplace_back("time-travel=inf-cpu");
  append(command, kernel_arguments());
  return command;
}

Command qemu_export(const std::string& tag, const std::string& folder, std::string_view extra) {
  std::string escaped;
  for (const char c : folder) escaped.append(c == ',' ? 2 : 1, c);
  return {"-virtfs", fmt::format("local,path={},mount_tag={},security_model=none,multidevs=remap{}",
                                 escaped, tag, extra)};
}

Command qemu_command(const Machine& machine, const GuestOptions& options) {
  Command arguments = kernel_arguments();
  append(arguments, {"console=ttyS0", "mitigations=off", "tsc=reliable", "no_timer_check",
                     "random.trust_cpu=on"});
  Command command = {"qemu-system-x86_64", "-nodefaults", "-no-user-config", "-no-reboot"};
  append(command, {"-display", "none", "-accel", "tcg", "-cpu", "qemu64,+rdrand"});
  append(command, {"-m", std::to_string(options.memory_mb), "-smp", std::to_string(options.cpus)});
  // Debug kernels run with two CPUs, and time out in the default board's ACPI interrupt routing.
  if (options.cpus > 1) append(command, {"-machine", "q35"});
  append(command, {"-chardev", "stdio,id=console,signal=off", "-serial", "chardev:console"});
  append(command, {"-kernel", machine.image.string(), "-initrd", kInitramfsName});
  append(command, {"-append", join(arguments, " ")});
  // One instruction takes one nanosecond, and idle time takes none of the host's.
  if (options.virtual_clock && options.cpus == 1) append(command, {"-icount", "shift=0,sleep=off"});
  append(command, qemu_export("host", "/", ",readonly=on"));
  for (size_t i = 0; i < options.writable.size(); ++i) {
    append(command, qemu_export(share_tag(i), options.writable[i].string(), ""));
  }
  append(command, options.qemu_arguments);
  return command;
}

// Containers often have a /dev/shm that is tiny, or that may not hold code.
bool shared_memory_holds(std::uint64_t bytes) {
  struct statvfs shm = {};
  return ::statvfs("/dev/shm", &shm) == 0 && (shm.f_flag & (ST_NOEXEC | ST_RDONLY)) == 0 &&
         shm.f_bavail * shm.f_frsize >= bytes;
}

}  // namespace

std::string share_tag(size_t index) { return fmt::format("share{}", index); }

Command hypervisor_command(const Machine& machine, const GuestOptions& options) {
  return machine.hypervisor == Hypervisor::kUml ? uml_command(machine, options)
                                                : qemu_command(machine, options);
}

std::vector<std::string> hypervisor_environment(const Machine& machine, const GuestOptions& options,
                                                const std::filesystem::path& folder) {
  if (machine.hypervisor != Hypervisor::kUml) return {};
  // UML keeps the guest's memory in a file, and there may be a guest on every core.
  const std::uint64_t bytes =
      (static_cast<std::uint64_t>(options.memory_mb) << 20) * std::thread::hardware_concurrency();
  return {"TMPDIR=" + (shared_memory_holds(bytes) ? "/dev/shm" : folder.string())};
}

}  // namespace cbbr
