// SPDX-License-Identifier: GPL-2.0
#include "traffic/stream_flow.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/mman.h>

#include <atomic>
#include <cmath>

#include "support/error.h"
#include "traffic/pattern.h"

namespace cbbr {

namespace {

constexpr std::int64_t kBlockBytes = 256 << 10;
constexpr double kSlowPeriodS = 0.01;

std::int64_t message_count(const Setup& setup) {
  const Workload& workload = setup.workload;
  if (workload.kind != WorkloadKind::kMessages) return 0;
  return static_cast<std::int64_t>(std::ceil(setup.duration_s * workload.rate_bps / 8 /
                                             static_cast<double>(workload.size_bytes)));
}

// Memory that the testbed and both ends share. Times are nanoseconds of the monotonic clock.
class Ledger {
 public:
  explicit Ledger(std::int64_t messages) : bytes_((kFields + messages) * sizeof(std::int64_t)) {
    void* memory =
        ::mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) fail_errno("cannot keep the times of {} messages", messages);
    cells_ = static_cast<std::int64_t*>(memory);
  }
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;
  ~Ledger() { ::munmap(cells_, bytes_); }

  using Cell = std::atomic_ref<std::int64_t>;
  Cell start() const { return Cell(cells_[0]); }
  Cell received_bytes() const { return Cell(cells_[1]); }
  Cell completion() const { return Cell(cells_[2]); }
  Cell delivery(std::int64_t message) const { return Cell(cells_[kFields + message]); }

 private:
  static constexpr std::int64_t kFields = 3;

  size_t bytes_;
  std::int64_t* cells_;
};

std::int64_t in_ns(Clock::time_point moment) {
  return std::chrono::nanoseconds(moment.time_since_epoch()).count();
}

int accept_one(const SocketPolicy& policy) {
  const int listener = open_data_socket(policy);
  const auto* address = reinterpret_cast<const sockaddr*>(&policy.server);
  if (::bind(listener, address, sizeof policy.server) != 0 || ::listen(listener, SOMAXCONN) != 0) {
    die("listen");
  }
  report_to_testbed();
  // The listener stays open: on mainline, further subflows join through it.
  const int socket = ::accept(listener, nullptr, nullptr);
  if (socket < 0) die("accept");
  return socket;
}

int connect_at_start(const SocketPolicy& policy, const Ledger& ledger) {
  const int socket = open_data_socket(policy);
  ledger.start() = await_start();
  const auto* address = reinterpret_cast<const sockaddr*>(&policy.server);
  if (::connect(socket, address, sizeof policy.server) != 0) die("connect");
  return socket;
}

class StreamFlow : public RunningFlow {
 public:
  StreamFlow(const FlowContext& context, const FlowPlan& plan)
      : setup_(context.setup),
        name_(plan.name),
        pattern_(context.seed + plan.port),
        ledger_(message_count(setup_)) {
    client_receives_ = receiver_of(setup_) == Node::kClient;
    server_ = start(context, plan, Node::kServer);
    client_ = start(context, plan, Node::kClient);
  }

  FlowReport report(Clock::time_point zero) override {
    const auto since_zero = [&](std::int64_t ns) {
      return static_cast<double>(ns - in_ns(zero)) * 1e-9;
    };
    FlowReport report;
    report.received_bytes = ledger_.received_bytes();
    if (setup_.workload.kind == WorkloadKind::kTransfer) {
      if (!finished()) {
        fail("{}: only {} of {} bytes arrived within the duration", name_, *report.received_bytes,
             setup_.workload.size_bytes);
      }
      report.completion_s = since_zero(ledger_.completion());
    }
    // A message that is still on its way counts with the delay that it has so far.
    const std::int64_t now = in_ns(Clock::now());
    for (std::int64_t i = 0; i < message_count(setup_); ++i) {
      const double sent_s = piece_of(setup_, i).value_or(Piece()).due_s;
      const std::int64_t delivery = ledger_.delivery(i);
      report.messages.push_back({sent_s, since_zero(delivery != 0 ? delivery : now) - sent_s});
    }
    return report;
  }

 private:
  std::unique_ptr<Endpoint> start(const FlowContext& context, const FlowPlan& plan, Node host) {
    const SocketPolicy policy = socket_policy(setup_, plan, host, context.stack);
    const auto body = [&] {
      const int socket = policy.is_server ? accept_one(policy) : connect_at_start(policy, ledger_);
      configure_connected(socket, policy);
      if (host == sender_of(setup_)) {
        send_pieces(socket);
      } else {
        receive_pieces(socket);
      }
      report_to_testbed();
      // The connection stays open for its subflows to be inspected.
      for (;;) ::pause();
    };
    const NetNamespace::Visit visit(context.network.node(host));
    return std::make_unique<Endpoint>(fmt::format("{}, {}", plan.name, node_name(host)), body,
                                      context.spawn_options(plan));
  }

  // Calls `move` for consecutive parts of a piece, which starts at `offset` in the stream.
  template <typename Move>
  void for_each_block(const Piece& piece, std::uint64_t& offset, Move move) {
    block_.resize(kBlockBytes);
    for (std::int64_t left = piece.bytes; left > 0;) {
      const ssize_t moved = move(std::span(block_).first(std::min(left, kBlockBytes)));
      offset += moved;
      left -= moved;
    }
  }

  void send_pieces(int socket) {
    const int on = 1;
    if (::setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) != 0) die("set TCP_NODELAY");
    std::uint64_t offset = 0;
    for (std::int64_t i = 0; const std::optional<Piece> piece = piece_of(setup_, i); ++i) {
      sleep_until_ns(ledger_.start() + std::llround(piece->due_s * 1e9));
      for_each_block(*piece, offset, [&](std::span<char> block) {
        pattern_.fill(offset, block);
        const ssize_t sent = ::send(socket, block.data(), block.size(), MSG_NOSIGNAL);
        if (sent < 0) die("send");
        return sent;
      });
    }
  }

  void receive_pieces(int socket) {
    std::uint64_t offset = 0;
    for (std::int64_t i = 0; const std::optional<Piece> piece = piece_of(setup_, i); ++i) {
      for_each_block(*piece, offset, [&](std::span<char> block) {
        const ssize_t size = ::recv(socket, block.data(), block.size(), MSG_WAITALL);
        if (size < 0) die("receive");
        if (size == 0) fail("the connection ended after {} bytes", offset);
        if (const auto wrong = pattern_.first_mismatch(offset, block.first(size))) {
          fail("byte {} arrived changed", *wrong);
        }
        ledger_.received_bytes() += size;
        return size;
      });
      if (i < message_count(setup_)) ledger_.delivery(i) = in_ns(Clock::now());
    }
    ledger_.completion() = in_ns(Clock::now());
  }

  const Setup& setup_;
  std::string name_;
  Pattern pattern_;
  Ledger ledger_;
  std::vector<char> block_;
};

}  // namespace

bool needs_stream_flow(const Workload& workload) {
  return workload.kind != WorkloadKind::kBulk || workload.slow_until_s > 0;
}

std::optional<Piece> piece_of(const Setup& setup, std::int64_t index) {
  const Workload& workload = setup.workload;
  const auto paced = [&](std::int64_t bytes) {
    return Piece{static_cast<double>(index * bytes) * 8 / workload.rate_bps, bytes};
  };
  if (workload.kind == WorkloadKind::kTransfer) {
    return index == 0 ? std::optional(Piece{0, workload.size_bytes}) : std::nullopt;
  }
  if (workload.kind == WorkloadKind::kMessages) {
    return index < message_count(setup) ? std::optional(paced(workload.size_bytes)) : std::nullopt;
  }
  const Piece slow = paced(std::max(1LL, std::llround(workload.rate_bps / 8 * kSlowPeriodS)));
  return slow.due_s < workload.slow_until_s ? slow : Piece{workload.slow_until_s, kBlockBytes};
}

std::unique_ptr<RunningFlow> prepare_stream_flow(const FlowContext& context, const FlowPlan& plan) {
  return std::make_unique<StreamFlow>(context, plan);
}

}  // namespace cbbr
