// SPDX-License-Identifier: GPL-2.0
// Each mistake is refused with its line, its cause and a way out.
#include <algorithm>

#include "samples.h"

namespace cbbr {
namespace {

struct Mistake {
  const char* text;
  int line;  // Within `text`.
  const char* says;
};

void expect_refused(const std::string& before, const std::string& after,
                    std::initializer_list<Mistake> mistakes) {
  const auto lines_before = 1 + std::ranges::count(before, '\n');
  for (const Mistake& mistake : mistakes) {
    SCOPED_TRACE(mistake.text);
    const std::string file = std::string(before).append(mistake.text).append("\n").append(after);
    const std::string message = test::error_of([&] { samples::parse(file); });
    EXPECT_CONTAINS(message, "s.toml:" + std::to_string(lines_before + mistake.line) + ": ");
    EXPECT_CONTAINS(message, mistake.says);
  }
}

TEST(Refusal, AtTheTop) {
  expect_refused("", samples::kPath,
                 {{"warmpu = '1s'", 1, "unknown key 'warmpu'; did you mean 'warmup'?"},
                  {"warmup = 5", 1, "needs a unit, as in \"5s\""},
                  {"warmup = 5s", 1, "need quotes"},
                  {"warmup = \u201C5s\u201D", 1, "curly quotes"},
                  {"warmup = 00:00:05", 1, "write a time"},
                  {"warmup = '30s'", 1, "from 0ms to 29.5s"},
                  {"warmup = ['1s']", 1, "a single value"},
                  {"repeats = 0", 1, "from 1 to 100"},
                  {"repeats = 1.5", 1, "whole number"},
                  {"first_path = 2", 1, "from 1 to 1"},
                  {"direction = 'uplaod'", 1, "did you mean 'upload'?"},
                  {"cc_selection = 'listener'", 1, "does not send"},
                  {"workload = 'bulk'", 1, "expected a table"},
                  {"workload = { size = '1MB' }", 1, "add kind = \"transfer\""},
                  {"workload = { rate = '1Mbit' }", 1, "'slow_until' is missing"},
                  {"bottleneck = { name = 'b', rate = '1Mbit' }", 1, "no path crosses it"}});
}

TEST(Refusal, InAPath) {
  expect_refused(samples::kPath, "",
                 {{"bandwidth = '1Mbit'", 1, "did you mean 'rate'?"},
                  {"loss = '101%'", 1, "from 0% to 100%"},
                  {"loss = '-1%'", 1, "not possible"},
                  {"buffer = 100", 1, "\"100 packets\""},
                  {"buffer = '1kB'", 1, "from 1.5kB"},
                  {"delay = '1ms'", 0, "either delay"},
                  {"jitter = '26ms'", -2, "exceeds the one-way delay"},
                  {"loss = '90%'\nloss_burst = 2", -2, "raise loss_burst"},
                  {"via = 'core'", 1, "no [[bottleneck]]"},
                  {"count = 8\n[[path]]", 2, "at most 8 paths"},
                  {"[[path]]\nrate = '1Mbit'", 1, "'delay' is missing"},
                  {"[[path]]\nrtt = '1ms'", 1, "'rate' is missing"},
                  {"[[path]]\nrtt = '1ms'\nmahimahi = 'none'", 3, "there is no file 'none'"},
                  {"background = { start = '9s', stop = '8s' }", 1, "from 10s to 30s"},
                  {"background = { cc = 'bbr; reboot' }", 1, "only letters"}});
}

TEST(Refusal, OfALinkThatCannotBeMade) {
  expect_refused(
      samples::kPath, "",
      {{"model = 'celular'", 1, "did you mean 'cellular'?"},
       {"offset = '1s'", 1, "only a trace"},
       {"seed = 2", 1, "above the first table"},
       {"model = 'cellular'\nqueue = 'fq_codel'", 2, "FIFO queue only"},
       {"model = 'cellular'\nchange = { at = '1s', rate = '1Mbit' }", 2, "sets the rate"},
       {"bucket = { size = '1MB', peak_rate = '1Mbit' }", 1, "above the link's rate"},
       {"reorder = { share = '1%' }", 1, "'delay' is missing"},
       {"policer = { rate = '1Mbit', start = '31s' }", 1, "not possible"},
       {"back = { delay = '1ms' }", 1, "on the path itself"},
       {"back = { buffer = '1MB' }", 1, "no rate yet"},
       {"back = { background = 1 }", 1, "add a rate"},
       {"back = { change = { at = '1s', link = 'down' } }", 1, "both directions"}});
}

TEST(Refusal, InAChange) {
  expect_refused(samples::kPath, "",
                 {{"change = { at = '31s', loss = '1%' }", 1, "not possible"},
                  {"change = { at = '5s' }", 1, "nothing changes"},
                  {"change = { at = '5s', until = '4s', loss = '1%' }", 1, "until:"},
                  {"change = { at = '5s', until = '6s', link = 'down' }", 1, "gradually"},
                  {"change = { at = '5s', every = '6s', loss = '1%' }", 1, "must end"},
                  {"change = [{ at = '5s', until = '9s', loss = '1%' },\n"
                   "{ at = '8s', loss = '2%' }]",
                   2, "until 9s"}});
}

TEST(Refusal, InAVariant) {
  expect_refused(std::string(samples::kPath) + "[[variant]]\n", "",
                 {{"cc = 'cbrr'", 1, "did you mean 'cbbr'?"},
                  {"cc = 'bbr'\nscheduler = 'round-robin'", 2, "did you mean 'roundrobin'?"},
                  {"cc = 'bbr'\ntcp_path = 2", 0, "has only 1"},
                  {"cc = 'bbr'\nas_published = true", 2, "only cbbr and arp"},
                  {"cc = 'bbr'\nmodules.'../x'.y = 1", 2, "only letters"},
                  {"cc = 'bbr'\nname = 'tcp-bbr-path1'", 2, "taken"},
                  {"cc = 'bbr'\n[[variant]]\ncc = 'bbr'", 2, "give one a name"}});
}

TEST(Refusal, InASweep) {
  expect_refused(
      std::string(samples::kPath) + "loss = '$loss'\n", "",
      {{"[grid]\nlsos = ['1%']", 0, "no parameter is called 'loss'"},
       {"[grid]\nloss = ['1%']\nrate = ['1Mbit']", 3, "nothing uses"},
       {"[grid]\nloss = ['1%',\n'2']", 3, "needs a unit"},
       {"[grid]\nloss = []", 2, "a list of values"},
       {"[grid]\nloss = ['1%']\n[parameters]\nloss = '2%'", 2, "defined twice"},
       {"[sample]\npoints = 2\nloss = { from = '2%', to = '1%' }", 3, "not possible"},
       {"[sample]\npoints = 2\nloss = { from = '0%', to = '1%', scale = 'log' }", 3, "start at 0"},
       {"[sample]\npoints = 2001", 2, "from 1 to 2000"}});
}

TEST(Refusal, InAnExpectation) {
  expect_refused(
      std::string(samples::kPath) + "loss = '$loss'\n[grid]\nloss = ['1%']\n[[expect]]\n",
      "check = 'goodput > 0'",
      {{"variant = 'cbbr+apr'", 1, "did you mean 'cbbr+arp'?"},
       {"case = 'lossy'", 1, "no [[case]]"},
       {"where = { loss = '2%' }", 1, "no case has the value '2%'"},
       {"where = { los = '1%' }", 1, "did you mean 'loss'?"},
       {"to = '31s'", 1, "not possible"},
       {"from = '9s'\nto = '8s'", 2, "not possible"},
       {"kernel = '6.12'", 1, "v0.94, mainline"},
       {"over = 'mean'\nfraction = '90%'", 2, "either"}});
}

TEST(Refusal, OfBadSyntaxHintsOnlyAtWhatIsWrong) {
  const auto refusal = [](const char* text) {
    return test::error_of([&] { parse_scenario(text, "s"); });
  };
  EXPECT_CONTAINS(refusal("[path]\n[path]\n"), "double brackets");
  for (const char* text : {"ip = [4,,6]", "ip = 4\nip = 6", "[path"}) {
    EXPECT_EQ(refusal(text).find(';'), std::string::npos) << refusal(text);
  }
}

TEST(Refusal, OfAKeyWithEndlessParts) {
  for (const std::string part : {".a", " . 'a,b'", R"(."\"=")"}) {
    std::string key = "a";
    for (int i = 0; i < 40'000; ++i) key += part;
    for (const std::string& line : {key + " = 1", "[" + key + "]", "x = { " + key + " = 1 }"}) {
      EXPECT_CONTAINS(test::error_of([&] { parse_scenario("\n" + line, "s"); }), "s:2: nested too");
    }
  }
  EXPECT_NO_THROW(samples::parse(samples::kPath + ("# " + std::string(80, '.'))));
}

TEST(Refusal, OfAFileThatLacksASection) {
  EXPECT_CONTAINS(test::error_of([] { parse_scenario("", "s"); }), "s:1: nothing to run");
  EXPECT_CONTAINS(test::error_of([] { parse_scenario(samples::kVariant, "s"); }), "'duration'");
  EXPECT_CONTAINS(test::error_of([] { samples::parse(""); }), "there is no path");
}

}  // namespace
}  // namespace cbbr
