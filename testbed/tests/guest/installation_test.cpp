// SPDX-License-Identifier: GPL-2.0
#include "guest/installation.h"

#include <gmock/gmock.h>

#include <cstdlib>

#include "../support/throws.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

class Installed : public testing::Test {
 protected:
  Installed() {
    for (const char* file :
         {"share/cbbr/scenarios/demo.toml", "share/cbbr/scenarios/quick/a.toml"}) {
      add(file);
    }
    set_builder(R"(echo "$@" >"$(dirname "$0")/call")");
    fs::create_directory(prefix_ / "work");
    fs::current_path(prefix_ / "work");
    ::setenv("XDG_CACHE_HOME", (prefix_ / "cache").c_str(), 1);
  }
  ~Installed() override { fs::current_path(started_in_); }

  void add(const fs::path& file, std::string_view content = {}) const {
    fs::create_directories((prefix_ / file).parent_path());
    write_file(prefix_ / file, content);
    fs::permissions(prefix_ / file, fs::perms::owner_all);
  }
  void set_builder(const std::string& body) const {
    add("share/cbbr/scripts/provide-kernel", "#!/bin/sh\n" + body + "\n");
  }
  Installation installation() const { return Installation(prefix_ / "bin/cbbr-testbed"); }

  fs::path started_in_ = fs::current_path();
  TempDir folder_;
  fs::path prefix_ = folder_.path();
  fs::path shipped_ = prefix_ / "share/cbbr/scenarios";
};

TEST_F(Installed, ShippedScenariosGoByName) {
  EXPECT_EQ(installation().find_scenario("demo"), shipped_ / "demo.toml");
  EXPECT_EQ(installation().find_scenario("demo.toml"), shipped_ / "demo.toml");
  EXPECT_EQ(installation().find_scenario("quick/a"), shipped_ / "quick/a.toml");
  EXPECT_EQ(installation().find_scenario("quick"), shipped_ / "quick");
  EXPECT_THAT(error_of([&] { installation().find_scenario("dmeo"); }), HasSubstr(shipped_));
}

TEST_F(Installed, TheUsersScenariosComeFirstButNotTheirResults) {
  add("work/demo/results.json");
  EXPECT_EQ(installation().find_scenario("demo"), shipped_ / "demo.toml");
  add("work/demo.toml");
  add("work/quick/mine.toml");
  EXPECT_EQ(installation().find_scenario("demo.toml"), "demo.toml");
  EXPECT_EQ(installation().find_scenario("demo"), "demo.toml");
  EXPECT_EQ(installation().find_scenario("quick"), "quick");
}

TEST_F(Installed, AMissingFileOfTheUsersIsNotReplacedByAShippedOne) {
  EXPECT_EQ(installation().find_scenario("./demo.toml"), "./demo.toml");
}

TEST_F(Installed, TheKernelIsBuiltInTheCache) {
  const fs::path cache = prefix_ / "cache/cbbr/kernel";
  EXPECT_EQ(installation().provide_kernel("qemu"), cache);
  EXPECT_EQ(read_file(prefix_ / "share/cbbr/scripts/call"), "qemu " + cache.string() + "\n");

  ::setenv("XDG_CACHE_HOME", "relative", 1);
  ::setenv("HOME", "/home/someone", 1);
  EXPECT_EQ(installation().provide_kernel("uml"), "/home/someone/.cache/cbbr/kernel");
  set_builder("exit 1");
  EXPECT_THAT(error_of([&] { installation().provide_kernel("uml"); }),
              HasSubstr("could not build"));
}

TEST_F(Installed, ACheckoutUsesItsOwnScenariosAndKernels) {
  add("clone/scripts/provide-kernel", "#!/bin/sh\n");
  add("clone/testbed/scenarios/demo.toml");
  const Installation checkout(prefix_ / "clone/build/cbbr-testbed");
  EXPECT_EQ(checkout.find_scenario("demo"), prefix_ / "clone/testbed/scenarios/demo.toml");
  EXPECT_EQ(checkout.provide_kernel("uml"), prefix_ / "cache/cbbr/kernel");
  add("clone/build/kernel/uml/linux");
  EXPECT_EQ(checkout.provide_kernel("uml"), prefix_ / "clone/build/kernel");
}

}  // namespace
}  // namespace cbbr::test
