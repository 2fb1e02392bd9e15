// SPDX-License-Identifier: GPL-2.0
// The kernel to experiment on, and what runs it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace cbbr {

enum class Hypervisor : std::uint8_t {
  kUml,
  kQemu,
  kNone,  // The machine's own kernel.
};

// "uml", "qemu" or "here".
std::string_view hypervisor_name(Hypervisor hypervisor);

// What the user asked for; every field may be left empty.
struct MachineRequest {
  std::filesystem::path kernel;      // Any x86-64 image; runs in QEMU.
  std::filesystem::path modules;     // Default: the folder `modules` beside a default kernel.
  std::filesystem::path kernel_dir;  // Holds uml/ and qemu/. Default: see Installation.
  std::string hypervisor;            // "uml" or "qemu". Default: UML if it starts.
  bool here = false;
  int cpus = 1;  // UML has only one.
};

struct Machine {
  Hypervisor hypervisor = Hypervisor::kNone;
  std::filesystem::path image;
  // An initramfs with this program and the modules. It is made once, so that a rebuild on the host
  // cannot change an experiment half-way.
  std::string boot_archive;
  // Differs when the kernel or a module does.
  std::string digest;

  // Where this program is when the machine runs.
  std::filesystem::path testbed() const;
};

// Throws Error if what was asked for is missing or does not start.
Machine choose_machine(const MachineRequest& request);

// A cpio archive of all that is in `folder`, as an initramfs needs it.
std::string archive_folder(const std::filesystem::path& folder);

}  // namespace cbbr
