// SPDX-License-Identifier: GPL-2.0
#include <gmock/gmock.h>

#include <csignal>

#include "support/error.h"
#include "support/files.h"
#include "support/ip_address.h"
#include "support/pipe.h"
#include "support/process.h"
#include "support/socket.h"
#include "support/text.h"
#include "support/utf8.h"
#include "throws.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(Text, SplitsLinesAndWords) {
  EXPECT_THAT(split_lines("a\r\n\nb"), ElementsAre("a", "", "b"));
  EXPECT_THAT(split_words(" a\tb \n"), ElementsAre("a", "b"));
  EXPECT_EQ(trim(" \n"), "");
}

TEST(Text, AShellReadsQuotedWordsBackUnchanged) {
  for (const std::string word :
       {"", "a b", "it's", "$(false) `x` \\ \"", "*", "a\nb", "~", "A=b"}) {
    EXPECT_EQ(run_checked({"sh", "-c", shell_command({"printf", "[%s]", word})}), "[" + word + "]");
  }
}

TEST(Files, WritingReplacesAndLeavesNoDraft) {
  const TempDir folder;
  const fs::path file = folder.path() / "a file";
  write_file(file, "first and longer");
  write_file(file, std::string_view("a\0b", 3));
  EXPECT_EQ(read_file(file), std::string_view("a\0b", 3));

  fs::create_directory(folder.path() / "folder");
  EXPECT_THROW(write_file(folder.path() / "folder", "text"), Error);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 2);
}

TEST(Files, AnErrorNamesTheFileAndTheCause) {
  EXPECT_EQ(error_of([] { read_file("/no/such"); }),
            "cannot open /no/such: No such file or directory");
}

TEST(Process, GivesStatusAndBothStreams) {
  const CommandResult result = run_command({"sh", "-c", "cat; echo bad >&2; exit 3"}, "input");
  EXPECT_EQ(result.status, 3);
  EXPECT_EQ(result.output, "input");
  EXPECT_EQ(result.errors, "bad\n");
  EXPECT_EQ(run_command({"sh", "-c", "kill -KILL $$"}).status, 128 + SIGKILL);
}

TEST(Process, SaysWhyItCannotStart) {
  EXPECT_THAT(error_of([] { run_command({"no-such-program"}); }), HasSubstr("no such program"));
  EXPECT_EQ(error_of([] { run_command({"/dev/null"}); }),
            "cannot run /dev/null: Permission denied");
}

TEST(Process, DestructionEndsGrandchildrenToo) {
  Pipe output;
  LineReader lines(output.reader.get());
  {
    Process shell({"sh", "-c", "sleep 3600 & echo started; wait"}, {.output = output.writer.get()});
    output.writer.reset();
    ASSERT_EQ(lines.next(), "started");
    EXPECT_EQ(shell.wait_for(1ms), std::nullopt);
  }
  lines.next(15min);
  EXPECT_TRUE(lines.ended()) << "sleep still holds the pipe";
}

TEST(Process, StopLetsTheChildCleanUp) {
  Pipe output;
  Process shell({"sh", "-c", "trap 'exit 7' TERM; echo ready; sleep 3600 & wait"},
                {.output = output.writer.get()});
  ASSERT_EQ(LineReader(output.reader.get()).next(), "ready");
  shell.stop(15min);
  EXPECT_EQ(shell.poll(), 7);
}

TEST(Process, AForkedBodyReportsItsException) {
  const MemoryFile errors;
  Process child([] { fail("no {}", "luck"); }, {.errors = errors.fd()});
  EXPECT_EQ(child.wait(), 1);
  EXPECT_EQ(errors.content(), "no luck");
}

TEST(Utf8, KeepsWhatIsValidAndReadsTheRestAsLatin1) {
  EXPECT_EQ(as_utf8("aü€\U0001F600"), "aü€\U0001F600");
  EXPECT_EQ(as_utf8("Z\xfcrich caf\xe9"), "Zürich café");
  EXPECT_EQ(as_utf8("\xc0\xaf \xed\xa0\xa0 \xef\xbf\xbf \x9b"), "À¯ í\u00a0\u00a0 ï¿¿ \uFFFD");
}

TEST(LineReader, HoldsAPartialLineUntilItEnds) {
  Pipe pipe;
  LineReader lines(pipe.reader.get());
  write_all(pipe.writer.get(), "one\r\ntw");
  EXPECT_EQ(lines.next(0ms), "one");
  EXPECT_EQ(lines.next(0ms), std::nullopt);
  write_all(pipe.writer.get(), "o");
  pipe.writer.reset();
  EXPECT_EQ(lines.next(), "two");
  EXPECT_TRUE(lines.ended());
}

TEST(IpAddress, ReadsBothVersionsAndTakesAMappedAddressForIpv4) {
  EXPECT_EQ(IpAddress::parse("10.0.0.1").value().text(), "10.0.0.1");
  EXPECT_EQ(IpAddress::parse("FD00:0::1").value().text(), "fd00::1");
  EXPECT_EQ(IpAddress::parse("::ffff:10.0.0.1"), IpAddress::parse("10.0.0.1"));
  EXPECT_NE(IpAddress::parse("a00:1::"), IpAddress::parse("10.0.0.1"));
  for (const char* text : {"", "10.0.0", "10.0.0.1:80", "host"})
    EXPECT_FALSE(IpAddress::parse(text)) << text;
}

TEST(Socket, ConnectsToThePortThatTheKernelChose) {
  const auto open = [] { return UniqueFd(::socket(AF_INET, SOCK_STREAM, 0)); };
  const UniqueFd listener = open();
  const sockaddr_storage address = listen_on(listener, socket_address("127.0.0.1"));
  EXPECT_NE(port_of(address), 0);
  EXPECT_THAT(error_of([&] { listen_on(open(), address); }), HasSubstr("cannot listen: "));

  const UniqueFd client = open();
  ASSERT_TRUE(connect_to(client, address));
  const UniqueFd server = accept_from(listener);
  disconnect(client);
  char byte = 0;
  EXPECT_EQ(::recv(server.get(), &byte, 1, 0), -1);
  EXPECT_EQ(errno, ECONNRESET);
}

}  // namespace
}  // namespace cbbr::test
