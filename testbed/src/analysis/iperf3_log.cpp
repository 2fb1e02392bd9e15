// SPDX-License-Identifier: GPL-2.0
#include "analysis/iperf3_log.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>
#include <string_view>
#include <utility>

#include "support/error.h"

namespace cbbr {
namespace {

using Json = nlohmann::json;

constexpr size_t kDeepestNesting = 16;
constexpr size_t kLongestKey = 40;
constexpr size_t kMostReports = 10'000;

// Editors add byte-order marks, and Windows shells write UTF-16. All that matters is ASCII.
void keep_ascii(std::string& text) {
  const bool has_pair = text.size() >= 2;
  const bool little = text.starts_with("\xff\xfe") || (has_pair && text[0] != 0 && text[1] == 0);
  const bool big = text.starts_with("\xfe\xff") || (has_pair && text[0] == 0);
  for (size_t i = 0; (little || big) && i + 1 < text.size(); i += 2) {
    if (text[little ? i + 1 : i] != 0) text[i] = text[i + 1] = 0;
  }
  std::erase_if(text, [](unsigned char c) { return c == 0 || c >= 0x80; });
}

// Keeps the few fields that matter as the parser passes them, since a long test's whole tree would
// take ten times the file's size. It also keeps both of the two "sum"s that --bidir had at first.
class ReportCollector final : public nlohmann::json_sax<Json> {
 public:
  std::vector<Iperf3Report> take_reports() { return std::move(reports_); }
  const std::string& error() const { return error_; }

  void begin_document() {
    paths_.clear();
    path_.clear();
    event_.clear();
    sum_.reset();
    starts_report_ = true;
  }

  bool key(string_t& name) override {
    // The data of an event is the part of a whole report that has the event's name.
    if (paths_.size() == 1 && name == "data" && !event_.empty()) {
      name = event_ == "interval" ? "intervals" : event_;
    }
    key_ = name.substr(0, kLongestKey);
    path_ = paths_.back() + '/' + key_;
    return true;
  }

  bool start_object(size_t /*size*/) override {
    const std::string_view place = this->place();
    if (place == "/start/connecting_to") report().from_client = true;
    if (place == "/start/accepted_connection") report().from_client = false;
    if (list_of_sums(place) != nullptr) sum_.emplace();
    return enter();
  }

  bool end_object() override {
    leave();
    if (const auto list = list_of_sums(place()); list != nullptr && sum_) {
      (report().*list).push_back(*std::exchange(sum_, std::nullopt));
    }
    return reports_.size() <= kMostReports;
  }

  bool start_array(size_t /*size*/) override {
    if (place() == "/intervals") report();
    return enter();
  }

  bool end_array() override { return leave(); }

  bool string(string_t& text) override {
    if (path_ == "/event") {
      event_ = text;
      starts_report_ = text == "start" || !in_stream_;
      in_stream_ = text != "end";
    }
    if (place() == "/start/cookie") report().cookie = text;
    if (place() == "/error") report().error = text;
    return true;
  }

  bool boolean(bool value) override {
    if (sum_ && key_ == "omitted") sum_->omitted = value;
    if (sum_ && key_ == "sender") sum_->sender = value;
    return true;
  }

  bool number_integer(number_integer_t value) override {
    return number(static_cast<double>(value));
  }
  bool number_unsigned(number_unsigned_t value) override {
    return number(static_cast<double>(value));
  }
  bool number_float(number_float_t value, const string_t& /*text*/) override {
    return number(value);
  }
  bool null() override { return true; }
  bool binary(binary_t& /*bytes*/) override { return true; }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& /*error*/) override {
    error_ = "bad syntax";
    return false;
  }

 private:
  static constexpr std::string_view kServer = "/server_output_json";

  static std::vector<Iperf3Sum> Iperf3Report::* list_of_sums(std::string_view place) {
    if (place == "/intervals/sum" || place == "/intervals/sum_bidir_reverse") {
      return &Iperf3Report::intervals;
    }
    if (place == "/end/sum_received" || place == "/end/sum_received_bidir_reverse") {
      return &Iperf3Report::received;
    }
    return nullptr;
  }

  // The keys that lead to the value in hand, within its report.
  std::string_view place() const {
    return std::string_view(path_).substr(path_.starts_with(kServer) ? kServer.size() : 0);
  }

  Iperf3Report& report() {
    if (std::exchange(starts_report_, false) || reports_.empty()) reports_.emplace_back();
    if (!path_.starts_with(kServer)) return reports_.back();
    std::unique_ptr<Iperf3Report>& server = reports_.back().server;
    if (!server) server = std::make_unique<Iperf3Report>();
    return *server;
  }

  bool number(double value) {
    if (place() == "/start/test_start/reverse") report().reverse = value != 0;
    if (!sum_) return true;
    if (key_ == "bytes") sum_->bytes = value;
    if (key_ == "seconds") sum_->seconds = value;
    if (key_ == "end") sum_->end_s = value;
    if (key_ == "retransmits") sum_->has_retransmits = true;
    return true;
  }

  bool enter() {
    paths_.push_back(path_);
    if (paths_.size() > kDeepestNesting) error_ = "too deep a nesting";
    return paths_.size() <= kDeepestNesting;
  }

  bool leave() {
    path_ = std::move(paths_.back());
    paths_.pop_back();
    return true;
  }

  std::vector<Iperf3Report> reports_;
  std::vector<std::string> paths_;  // Of the objects and lists that are open.
  std::string path_;
  std::string key_;
  std::string event_;
  std::optional<Iperf3Sum> sum_;
  bool starts_report_ = true;
  bool in_stream_ = false;
  std::string error_;
};

// --json-stream-full-output writes a test twice.
void drop_repeated(std::vector<Iperf3Report>& reports) {
  const auto is_same_test = [](const Iperf3Report& a, const Iperf3Report& b) {
    return !a.cookie.empty() && a.cookie == b.cookie && a.from_client == b.from_client;
  };
  reports.erase(std::unique(reports.begin(), reports.end(), is_same_test), reports.end());
}

// The next brace that opens a line, or that follows the last report at once.
size_t find_document(std::string_view text, size_t from) {
  while (from < text.size()) {
    from = text.find_first_not_of(" \t\r\n[],", from);
    if (from == std::string_view::npos || text[from] == '{') return from;
    from = text.find_first_of("\r\n", from);
  }
  return std::string_view::npos;
}

[[noreturn]] void refuse(std::string_view text, const Iperf3Log& log, const std::string& name) {
  constexpr size_t kLongestQuote = 200;
  if (log.damage) fail("{} is not the output of iperf3 --json in full: {}", name, *log.damage);
  if (text.find("bits/sec") != std::string_view::npos) {
    fail("{} is iperf's output for people; run iperf3 with --json", name);
  }
  if (const size_t error = text.find("iperf3: "); error != std::string_view::npos) {
    const std::string_view line = text.substr(error, kLongestQuote);
    fail("{} holds no results, only: {}", name, line.substr(0, line.find_first_of("\r\n")));
  }
  fail("{} is not a pcap or pcapng capture, and not the output of iperf3 --json", name);
}

}  // namespace

Iperf3Log parse_iperf3_log(std::string bytes, const std::string& name) {
  keep_ascii(bytes);
  std::istringstream stream(std::move(bytes));
  const std::string_view text = stream.view();
  Iperf3Log log;
  ReportCollector collector;
  for (size_t at = find_document(text, 0); at < text.size(); at = find_document(text, at)) {
    stream.clear();
    stream.seekg(static_cast<std::streamoff>(at));
    collector.begin_document();
    const bool whole =
        Json::sax_parse(stream, &collector, Json::input_format_t::json, /*strict=*/false);
    const auto end =
        static_cast<size_t>(stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in));
    if (!whole && collector.error().empty()) fail("{} holds over {} tests", name, kMostReports);
    if (!whole && !log.damage) {
      log.damage = fmt::format("its JSON has {} in line {}",
                               end == text.size() ? "an early end" : collector.error(),
                               1 + std::ranges::count(text.substr(0, end), '\n'));
    }
    // Within a report, iperf3 indents.
    at = whole ? end : text.find("\n{", at);
  }
  log.reports = collector.take_reports();
  drop_repeated(log.reports);
  const auto says_something = [](const Iperf3Report& report) {
    return report.error || !report.intervals.empty() || !report.received.empty();
  };
  if (log.reports.empty() || (log.damage && std::ranges::none_of(log.reports, says_something))) {
    refuse(text, log, name);
  }
  return log;
}

}  // namespace cbbr
