// SPDX-License-Identifier: GPL-2.0
#include "guest/drivers.h"

#include <gmock/gmock.h>

#include "guest/machine.h"
#include "support/files.h"
#include "support/process.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Key;
using testing::Not;

// A kernel package, unpacked.
class Distribution : public testing::Test {
 protected:
  Distribution() {
    std::string header(0x300, '\0');
    header.replace(0x202, 4, "HdrS");
    header[0x20f] = 1;
    fs::create_directory(image_.parent_path());
    write_file(image_, header + "6.1.0-1-amd64 (builder) #1");
    add_module("kernel/fs/9p.ko", "9pnet,net-fs");
    add_module("kernel/fs/net-fs.ko");
    add_module("kernel/net/9pnet.ko");
    add_module("kernel/net/9pnet_virtio.ko", "9pnet");
    add_module("kernel/net/tcp_diag.ko", "inet_diag");
    add_module("kernel/net/inet_diag.ko");
    add_module("kernel/sound/loudspeaker.ko");
  }

  // An object file with just what modinfo reads.
  fs::path add_module(const std::string& name, const std::string& depends = "") const {
    fs::path file = tree_ / name;
    fs::create_directories(file.parent_path());
    run_checked({"as", "-o", file}, ".section .modinfo\n.asciz \"depends=" + depends +
                                        "\"\n.asciz \"id=" + name + "\"\n");
    return file;
  }

  TempDir folder_;
  fs::path root_ = fs::canonical(folder_.path());
  fs::path image_ = root_ / "boot/renamed";
  fs::path tree_ = root_ / "lib/modules/6.1.0-1-amd64";
};

TEST_F(Distribution, TheImageNamesItsModules) {
  EXPECT_EQ(find_module_tree(image_, {}), tree_);
  const TempDir other;
  const fs::path link = other.path() / "link";
  fs::create_symlink(image_, link);
  EXPECT_EQ(find_module_tree(link, {}), tree_);

  const fs::path copy = other.path() / "copy";
  fs::copy(image_, copy);
  EXPECT_EQ(find_module_tree(copy, {}), std::nullopt);
  for (const fs::path& hint : {root_, tree_.parent_path(), tree_}) {
    EXPECT_EQ(find_module_tree(copy, hint), tree_) << hint;
  }
}

TEST_F(Distribution, ACutImageNamesNone) {
  for (const size_t size : {0x300, 0x20f, 0}) {
    fs::resize_file(image_, size);
    EXPECT_EQ(find_module_tree(image_, {}), std::nullopt) << size;
  }
}

TEST_F(Distribution, OnlyWhatAGuestNeedsIsTakenAndDependenciesLoadFirst) {
  const Drivers drivers = select_drivers(tree_);
  EXPECT_THAT(drivers.boot_order, ElementsAre("9pnet.ko", "9pnet_virtio.ko", "net_fs.ko", "9p.ko"));
  EXPECT_THAT(drivers.files,
              ElementsAre(Key("9p.ko"), Key("9pnet.ko"), Key("9pnet_virtio.ko"),
                          Key("inet_diag.ko"), Key("net_fs.ko"), Key("tcp_diag.ko")));
}

TEST_F(Distribution, ACompressedUpdateReplacesTheKernelsOwn) {
  add_module("kernel/net/mptcp_cbbr.ko");
  const fs::path update = add_module("updates/dkms/mptcp_cbbr.ko");
  const std::string content = read_file(update);
  run_checked({"xz", update});
  EXPECT_EQ(select_drivers(tree_).files.at("mptcp_cbbr.ko"), content);
}

TEST_F(Distribution, AWholeTreeAsModulesDoesNotFloodTheGuest) {
  MachineRequest request;
  request.kernel = image_;
  for (const fs::path& modules : {fs::path(), root_, tree_}) {
    request.modules = modules;
    const std::string archive = choose_machine(request).boot_archive;
    EXPECT_THAT(archive, HasSubstr(fs::path("boot/modules") / "tcp_diag.ko"));
    EXPECT_THAT(archive, Not(HasSubstr(fs::path("boot/modules") / "loudspeaker.ko")));
  }
}

}  // namespace
}  // namespace cbbr::test
