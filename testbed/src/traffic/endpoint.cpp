// SPDX-License-Identifier: GPL-2.0
#include "traffic/endpoint.h"

#include "support/error.h"
#include "support/files.h"
#include "support/pipe.h"
#include "support/text.h"

namespace cbbr {

namespace {

std::array<UniqueFd, 2> socket_pair() {
  std::array<int, 2> ends = {};
  if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    fail_errno("cannot make a socket pair (CONFIG_UNIX)");
  }
  return {UniqueFd(ends[0]), UniqueFd(ends[1])};
}

template <typename Value>
std::string_view bytes_of(const Value& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

}  // namespace

Endpoint::Endpoint(std::string name, const Command& command, const SocketPolicy& policy,
                   const SpawnOptions& options)
    : name_(std::move(name)), channel_(socket_pair()), process_(command, with_streams(options)) {
  write_all(channel(), bytes_of(policy));
  await_ready();
}

Endpoint::Endpoint(std::string name, const std::function<void()>& body, const SpawnOptions& options)
    : name_(std::move(name)), channel_(socket_pair()), process_(body, with_streams(options)) {
  await_ready();
}

SpawnOptions Endpoint::with_streams(SpawnOptions options) const {
  options.input = channel_[1].get();
  options.output = output_.fd();
  options.errors = errors_.fd();
  return options;
}

void Endpoint::await_ready() {
  channel_[1].reset();
  if (!LineReader(channel()).next()) explain_failure(process_.wait());
}

void Endpoint::start_at(Clock::time_point start) {
  const std::int64_t start_ns = std::chrono::nanoseconds(start.time_since_epoch()).count();
  write_all(channel(), bytes_of(start_ns));
}

bool Endpoint::finished() {
  if (finished_) return true;
  char report = 0;
  const ssize_t size = ::recv(channel(), &report, 1, MSG_DONTWAIT);
  if (size < 0 && errno == EAGAIN) return false;
  if (size <= 0) {
    if (const int status = process_.wait(); status != 0) explain_failure(status);
  }
  finished_ = true;
  return true;
}

void Endpoint::explain_failure(int status) const {
  std::string reason(trim(errors_.content()));
  // With --json, iperf3 puts its complaint among the results.
  for (const std::string& line : split_lines(output())) {
    if (reason.empty() && trim(line).starts_with("\"error\":")) reason = trim(line);
  }
  fail("{}: {}", name_, reason.empty() ? fmt::format("ended with status {}", status) : reason);
}

}  // namespace cbbr
