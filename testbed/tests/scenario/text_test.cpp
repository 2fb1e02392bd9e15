// SPDX-License-Identifier: GPL-2.0
#include "scenario/text.h"

#include "samples.h"
#include "scenario/input_file.h"
#include "support/files.h"

namespace cbbr {
namespace {

using test::error_of;

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
    bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
  }
  return bytes;
}

TEST(Text, DecodesWhatEditorsSave) {
  const std::string expected = "a = 'Z\u00FCrich \U0001F4F6'\nb\n";
  EXPECT_EQ(decode_text("\uFEFF" + expected, "f"), expected);
  EXPECT_EQ(decode_text("a\r\nb\rc\n\x1A", "f"), "a\nb\nc\n");
  for (const bool big_endian : {false, true}) {
    const std::u16string text = u"a = 'Z\u00FCrich \U0001F4F6'\r\nb\r\n";
    EXPECT_EQ(decode_text(utf16(u"\uFEFF" + text, big_endian), "f"), expected);
    EXPECT_EQ(decode_text(utf16(text, big_endian), "f"), expected);
  }
}

TEST(Text, NamesTheLineThatIsInAnotherEncoding) {
  EXPECT_EQ(error_of([] { decode_text("a\n# Z\xFCrich\n", "f"); }),
            "f:2: this is not UTF-8 text; save the file as UTF-8");
  EXPECT_CONTAINS(error_of([] { decode_text(utf16(u"\uFEFFa", false) + "x", "f"); }), "UTF-16LE");
  EXPECT_CONTAINS(error_of([] { decode_text(std::string("ab\n\0", 4), "f"); }), "f:2:");
}

TEST(Text, ReadsUpToTheLimitAndNoFurther) {
  const TempDir folder;
  const auto file = folder.path() / "a file";
  write_file(file, std::string(8192, 'x'));
  EXPECT_EQ(read_input(file, 8192).size(), 8192U);
  EXPECT_CONTAINS(error_of([&] { read_input(file, 7168); }), "limit of 7 KiB");
  EXPECT_CONTAINS(error_of([&] { read_input(folder.path() / "none", 9); }), "No such file");
  EXPECT_CONTAINS(error_of([&] { read_input(folder.path(), 9); }), "Is a directory");
}

TEST(Text, SuggestsOnlyWhatIsClose) {
  EXPECT_EQ(suggest("dealy", {"rate", "delay"}), "did you mean 'delay'?");
  EXPECT_EQ(suggest("RATE", {"rate", "delay"}), "did you mean 'rate'?");
  EXPECT_EQ(suggest("colour", {"rate", "delay"}), "choose from rate, delay");
}

}  // namespace
}  // namespace cbbr
