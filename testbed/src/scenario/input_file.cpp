// SPDX-License-Identifier: GPL-2.0
#include "scenario/input_file.h"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <fstream>
#include <system_error>

#include "scenario/scenario.h"

namespace cbbr {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

const char* detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Our inputs start with an ASCII character, so UTF-16 shows even without a mark.
  if (bytes.size() >= 2 && bytes[0] != 0 && bytes[1] == 0) return "UTF-16LE";
  if (bytes.size() >= 2 && bytes[0] == 0 && bytes[1] != 0) return "UTF-16BE";
  return "UTF-8";
}

std::string to_utf8(std::string bytes, const std::string& file) {
  const char* encoding = detect_encoding(bytes);
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw ScenarioError(
        fmt::format("{}: this system cannot read {}; save the file as UTF-8", file, encoding));
  }
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);

  const std::size_t good = std::min(text.find('\0'), text.size());
  if (in_left != 0 || good != text.size()) {
    text.resize(good);
    throw ScenarioError(fmt::format("{}:{}: this is not {} text; save the file as UTF-8", file,
                                    1 + std::ranges::count(text, '\n'), encoding));
  }
  return text;
}

}  // namespace

std::string read_input(const std::filesystem::path& file, std::size_t limit) {
  std::ifstream stream(file, std::ios::binary);
  std::string bytes;
  std::array<char, 4096> block{};
  while (stream && bytes.size() <= limit) {
    stream.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(stream.gcount()));
  }
  if (bytes.size() > limit) {
    throw ScenarioError(
        fmt::format("{}: larger than the limit of {} KiB", file.string(), limit / 1024));
  }
  if (!stream.eof()) {
    throw ScenarioError(fmt::format("{}: cannot be read: {}", file.string(),
                                    std::generic_category().message(errno)));
  }
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& file) {
  const std::string utf8 = to_utf8(std::string(bytes), file);
  std::string_view rest = utf8;
  while (rest.starts_with(kByteOrderMark)) rest.remove_prefix(kByteOrderMark.size());
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // The end-of-file mark of DOS tools.

  std::string text;
  text.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest.substr(i).starts_with("\r\n")) continue;
    text += rest[i] == '\r' ? '\n' : rest[i];
  }
  return text;
}

}  // namespace cbbr
