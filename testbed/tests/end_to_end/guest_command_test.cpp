// SPDX-License-Identifier: GPL-2.0
// The subcommands `guest` and `shell`.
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

TEST_F(GuestCommand, ACrashOrATimeoutIsNoSuccess) {
  EXPECT_EQ(in_guest("/boot/busybox poweroff -f").status, 125);
  const CommandResult slow =
      testbed({"guest", "--real-time", "--timeout=2s", "--", "sleep", "600"});
  EXPECT_EQ(slow.status, 125);
  EXPECT_THAT(slow.errors, HasSubstr("ran out of time"));
}

TEST_F(GuestCommand, QemuTakesOverWhereUmlDoesNotStart) {
  fs::create_directories(folder() / "kernel/uml");
  fs::create_symlink("/bin/false", folder() / "kernel/uml/linux");
  fs::create_directory_symlink(fs::absolute(kernel_dir() / "qemu"), folder() / "kernel/qemu");
  const CommandResult result = in_guest("cat /proc/cmdline", {"--kernel-dir=kernel"});
  EXPECT_THAT(result.errors, HasSubstr("using QEMU"));
  EXPECT_THAT(result.output, HasSubstr("ttyS0"));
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
