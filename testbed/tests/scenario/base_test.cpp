// SPDX-License-Identifier: GPL-2.0
#include "samples.h"
#include "support/files.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

class Base : public testing::Test {
 protected:
  Scenario load(const std::string& base, const std::string& own) const {
    fs::create_directories(folder_.path() / "other");
    write_file(folder_.path() / "other/link", "1\n");
    write_file(folder_.path() / "other/b.toml", base);
    write_file(folder_.path() / "s.toml", own);
    return load_scenario(folder_.path() / "s.toml");
  }

  std::string refusal(const std::string& base, const std::string& own) const {
    return test::error_of([&] { load(base, own); });
  }

  const std::string whole_ =
      std::string("name = 'b'\nduration = '9s'\n") + samples::kPath + samples::kVariant;
  const std::string derived_ = "base = 'other/b.toml'\n";
  TempDir folder_;
};

TEST_F(Base, GivesAllThatTheFileLacksButTheName) {
  const Scenario scenario = load(whole_, derived_ + "variant = [{ cc = 'cubic' }]");
  EXPECT_EQ(scenario.name, "s");
  EXPECT_EQ(scenario.cases.at(0).setup, parse_scenario(whole_, "b").cases.at(0).setup);
  ASSERT_EQ(scenario.variants.size(), 1U);
  EXPECT_EQ(scenario.variants[0].name, "cubic");
}

TEST_F(Base, TheTextInTheResultsNeedsNoOtherFile) {
  const Scenario scenario = load(whole_, derived_ + "duration = '5s'");
  const Scenario again = parse_scenario(scenario.text, folder_.path() / "gone/s.toml");
  EXPECT_EQ(again.cases.at(0).setup, scenario.cases.at(0).setup);
  EXPECT_EQ(again.text, scenario.text);
}

TEST_F(Base, HasItsTracesBesideIt) {
  const Scenario scenario = load("duration = '1s'\npath = [{ mahimahi = 'link', rtt = '9ms' }]",
                                 derived_ + samples::kVariant);
  EXPECT_TRUE(scenario.cases.at(0).setup.paths.at(0).link.course);
}

TEST_F(Base, MistakesNameTheFileThatHasThem) {
  EXPECT_CONTAINS(refusal("\nrepeats = 0\n" + whole_, derived_), "other/b.toml:2: repeats");
  EXPECT_CONTAINS(refusal(whole_, "base = 'b.toml'"), "s.toml:1: base: there is no file");
  EXPECT_CONTAINS(refusal(whole_, "base = 'other'"), "s.toml:1: base: there is no file");
  EXPECT_CONTAINS(refusal(whole_, "base = ['other/b.toml']"), "s.toml:1: base: expected a single");
  EXPECT_CONTAINS(refusal("\nduration = 9s", derived_), "other/b.toml:2: ");
}

TEST_F(Base, CannotFormACycle) {
  EXPECT_CONTAINS(refusal(whole_, "base = 's.toml'"), "s.toml' has a base itself");
  EXPECT_CONTAINS(refusal("base = '../s.toml'", derived_), "b.toml' has a base itself");
}

TEST_F(Base, IsAShippedScenarioUnlessTheUserHasOneOfThatName) {
  load(whole_, derived_);
  const fs::path mine = folder_.path() / "far/away/mine.toml";
  const auto duration_s = [&](const std::string& name) {
    return parse_scenario("base = '" + name + "'", mine, folder_.path())
        .cases.at(0)
        .setup.duration_s;
  };
  EXPECT_EQ(duration_s("other/b"), 9);
  EXPECT_EQ(duration_s("../other/b.toml"), 9);
  EXPECT_CONTAINS(test::error_of([&] { duration_s("other/c"); }), "and no shipped scenario");

  fs::create_directories(mine.parent_path() / "other");
  write_file(mine.parent_path() / "other/b.toml",
             std::string("duration = '4s'\n") + samples::kPath + samples::kVariant);
  EXPECT_EQ(duration_s("other/b"), 4);
}

TEST_F(Base, AChangeToItChangesTheTextThatMergingCompares) {
  EXPECT_NE(load(whole_, derived_).text, load("seed = 2\n" + whole_, derived_).text);
}

}  // namespace
}  // namespace cbbr
