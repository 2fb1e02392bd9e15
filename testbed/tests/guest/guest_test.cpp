// SPDX-License-Identifier: GPL-2.0
#include <gmock/gmock.h>

#include "../support/throws.h"
#include "guest/hypervisor.h"
#include "guest/kernel_log.h"
#include "guest/uml_failure.h"

namespace cbbr::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

Machine machine_with(Hypervisor hypervisor) {
  Machine machine;
  machine.hypervisor = hypervisor;
  return machine;
}

TEST(UmlFailure, NamesTheCauseAndQuotesItsLine) {
  const std::string panic = "Kernel panic - not syncing: Attempted to kill init!\n";
  EXPECT_THAT(explain_uml_failure("Checking that ptrace can change system call numbers...OK\n"
                                  "userspace - ptrace set fp regs failed, errno = 14\r\n" +
                                  panic),
              testing::Optional(testing::MatchesRegex(".*more FPU state.*errno = 14\"\\)")));
  EXPECT_EQ(explain_uml_failure(panic), std::nullopt);
}

TEST(KernelLog, TakesWarningsAndWorse) {
  EXPECT_EQ(warning_in("4,310,5000,-;WARNING: CPU: 0 at x.c:1\n DEVICE=n1\n"),
            "WARNING: CPU: 0 at x.c:1");
  EXPECT_EQ(warning_in("0,311,5000,-;BUG; a\n"), "BUG; a");
}

TEST(KernelLog, LeavesNoticesProgramsAndTaint) {
  EXPECT_EQ(warning_in("5,1,2,-;random: crng init done\n"), std::nullopt);
  EXPECT_EQ(warning_in("4,1,2,-;urandom_read: 1 callbacks suppressed\n"), std::nullopt);
  EXPECT_EQ(warning_in("12,1,2,-;a program's warning\n"), std::nullopt);
  EXPECT_EQ(warning_in("4,1,2,-;mptcp_cbbr: loading out-of-tree module taints kernel.\n"),
            std::nullopt);
}

TEST(Hypervisor, TheClockIsVirtualUnlessThatCannotBe) {
  const Machine qemu = machine_with(Hypervisor::kQemu);
  EXPECT_THAT(hypervisor_command(qemu, {}), Contains("-icount"));
  EXPECT_THAT(hypervisor_command(qemu, {.command = {}, .cpus = 2}), Not(Contains("-icount")));
  const Machine uml = machine_with(Hypervisor::kUml);
  EXPECT_THAT(hypervisor_command(uml, {}), Contains("time-travel=inf-cpu"));
  EXPECT_THAT(hypervisor_command(uml, {.command = {}, .virtual_clock = false}),
              Not(Contains("time-travel=inf-cpu")));
}

TEST(Hypervisor, ACommaInAFolderIsNoQemuOption) {
  EXPECT_THAT(hypervisor_command(machine_with(Hypervisor::kQemu),
                                 {.command = {}, .writable = {"/a,readonly=on"}}),
              Contains(HasSubstr("path=/a,,readonly=on,mount_tag=")));
}

TEST(Machine, RefusesWhatItCannotBoot) {
  const TempDir empty;
  MachineRequest request;
  request.kernel_dir = empty.path();
  const auto choose = [&] { choose_machine(request); };
  EXPECT_THAT(error_of(choose), HasSubstr("run `make kernel`"));
  request.hypervisor = "uml";
  request.cpus = 2;
  EXPECT_THAT(error_of(choose), HasSubstr("need QEMU"));
  request.modules = empty.path();
  EXPECT_THAT(error_of(choose), HasSubstr("no kernel module"));
}

TEST(Machine, ItsDigestFollowsTheModulesButNotTheirBuildFolder) {
  const TempDir folder;
  MachineRequest request;
  request.kernel = folder.path() / "image";
  request.modules = folder.path();
  write_file(request.kernel, "kernel");
  write_file(folder.path() / "a.ko", "one");
  const std::string first = choose_machine(request).digest;

  std::filesystem::create_directory(folder.path() / ".obj");
  write_file(folder.path() / ".obj/a.ko", "half built");
  EXPECT_EQ(choose_machine(request).digest, first);
  write_file(folder.path() / "a.ko", "two");
  EXPECT_NE(choose_machine(request).digest, first);
}

}  // namespace
}  // namespace cbbr::test
