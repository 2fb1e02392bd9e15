// SPDX-License-Identifier: GPL-2.0
// The subcommands `guest` and `shell`.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <array>
#include <thread>

#include "testbed_fixture.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

using GuestCommand = Testbed;

TEST_F(GuestCommand, ReturnsOutputAndStatusAndWritesOnlyWhereAllowed) {
  fs::create_directory(folder() / "open");
  for (const Command& machine : {Command{}, Command{"--cpus=2"}}) {
    Command arguments = {"guest",  "--writable=open",
                         "--",     "sh",
                         "-c",     R"(echo "$0" $(id -u) $(nproc); touch closed open/file; exit 3)",
                         "it's $x"};
    arguments.insert(arguments.begin() + 1, machine.begin(), machine.end());
    const CommandResult result = testbed(arguments);
    EXPECT_EQ(result.status, 3);
    EXPECT_EQ(result.output, machine.empty() ? "it's $x 0 1\n" : "it's $x 0 2\n");
    EXPECT_THAT(result.errors, HasSubstr("Read-only file system"));
    EXPECT_FALSE(fs::exists(folder() / "closed"));
    EXPECT_TRUE(fs::remove(folder() / "open/file"));
  }
}

TEST_F(GuestCommand, ModulesLoadOnDemand) {
  const CommandResult result =
      in_guest("sysctl -q net.ipv4.tcp_congestion_control=cbbr && cut -d' ' -f1 /proc/modules");
  EXPECT_EQ(result.output, "mptcp_cbbr\n") << result.errors;
}

// A run may start a program while it captures. UML needs patches/guest-6.12/ for that.
TEST_F(GuestCommand, AForkKeepsTheRingOfAPacketSocket) {
  const CommandResult result = testbed({"guest", "--timeout=1min", "--", "python3", "-c", R"(
import mmap, os, socket, struct
SOL_PACKET, PACKET_RX_RING, PAGE, PAGES = 263, 5, 4096, 8
packets = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
packets.setsockopt(SOL_PACKET, PACKET_RX_RING, struct.pack("4I", PAGES * PAGE, 1, PAGE, PAGES))
ring = mmap.mmap(packets.fileno(), PAGES * PAGE)
ring[::PAGE] = bytes(range(PAGES))
if os.fork() == 0:
    print(*ring[::PAGE])
else:
    os.wait()
)"});
  EXPECT_EQ(result.output, "0 1 2 3 4 5 6 7\n") << result.errors;
}

TEST_F(GuestCommand, ACrashOrATimeoutIsNoSuccess) {
  EXPECT_EQ(in_guest("/boot/busybox poweroff -f").status, 125);
  const CommandResult slow =
      testbed({"guest", "--real-time", "--timeout=2s", "--", "sleep", "600"});
  EXPECT_EQ(slow.status, 125);
  EXPECT_THAT(slow.errors, HasSubstr("ran out of time"));
}

TEST_F(GuestCommand, QemuTakesOverWhereUmlDoesNotStart) {
  fs::create_directories(folder() / "kernel/uml");
  write_file(folder() / "kernel/uml/linux", "#!/bin/sh\necho out of order\n");
  fs::permissions(folder() / "kernel/uml/linux", fs::perms::owner_all);
  fs::create_directory_symlink(fs::absolute(kernel_dir() / "qemu"), folder() / "kernel/qemu");
  const CommandResult result = in_guest("cat /proc/cmdline", {"--kernel-dir=kernel"});
  EXPECT_THAT(result.errors,
              HasSubstr("using QEMU.\nCause: it stopped while it booted\n  | out of order"));
  EXPECT_THAT(result.output, HasSubstr("ttyS0"));
}

// As some containers do.
void forbid_ptrace() {
  auto filter = std::to_array<sock_filter>({
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ptrace, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  });
  const sock_fprog program = {filter.size(), filter.data()};
  ASSERT_EQ(::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
  ASSERT_EQ(::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program), 0);
}

TEST_F(GuestCommand, SaysThatPtraceIsForbidden) {
  write_scenario(kTwoPaths);
  // The filter holds for one thread, and for what that starts.
  std::jthread([&] {
    forbid_ptrace();
    const CommandResult fallen_back = in_guest("true");
    EXPECT_EQ(fallen_back.status, 0);
    EXPECT_THAT(fallen_back.errors, HasSubstr("using QEMU.\nCause: this host forbids ptrace"));
    for (const CommandResult& demanded :
         {in_guest("true", {"--machine=uml"}), testbed({"check", "s.toml", "--machine=uml"})}) {
      EXPECT_THAT(demanded.errors, HasSubstr("\nCause: this host forbids ptrace"));
    }
  }).join();
}

TEST_F(GuestCommand, ShellOpensThePromptInTheShapedNetwork) {
  write_scenario(kTwoPaths);
  const CommandResult result = testbed(
      {"shell", "s.toml"}, "router tc qdisc show dev server2\nclient busybox ping -c1 server\n");
  EXPECT_EQ(result.status, 0) << result.errors;
  EXPECT_THAT(result.output + result.errors, HasSubstr("rate 5Mbit"));
  EXPECT_THAT(result.output + result.errors, HasSubstr("64 bytes from 10.1.0.1"));
}

}  // namespace
}  // namespace cbbr::test
