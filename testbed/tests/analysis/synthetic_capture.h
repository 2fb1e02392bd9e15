// SPDX-License-Identifier: GPL-2.0
// Writes captures of made-up traffic, byte by byte, so that tests know the right answers.
#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include "analysis/packet.h"

namespace cbbr::test {

inline constexpr int64_t kZeroUnixNs = 1'700'000'000'000'000'000;

// The values are those of the file formats.
enum class LinkType : uint16_t {
  kEthernet = 1,
  kPpp = 9,
  kPppoe = 51,
  kRaw = 101,
  kSll = 113,
  kSll2 = 276
};

struct CaptureFormat {
  LinkType link = LinkType::kSll2;
  bool pcapng = false;
  bool vlan = false;
  bool pppoe = false;  // Within Ethernet.
  uint32_t snap_length = 128;
};

struct WireSegment {
  TcpEndpoint source;
  TcpEndpoint destination;
  uint32_t sequence = 0;
  uint32_t acknowledgment = 0;
  uint8_t flags = 0;
  std::string options;
  uint32_t payload_bytes = 0;
  uint16_t ip_id = 0;
  uint32_t interface = 0;
  bool outgoing = false;  // For a cooked header.
};

struct TimedSegment {
  double time_s = 0;
  WireSegment segment;
};

using Recording = std::vector<TimedSegment>;

class CaptureWriter {
 public:
  explicit CaptureWriter(const std::filesystem::path& file, CaptureFormat format = {});
  // Writes no file, so that a test can rearrange the packets first.
  explicit CaptureWriter(Recording& recording) : recording_(&recording) {}

  // For pcapng. The first interface is that of the constructor.
  void add_interface(CaptureFormat format);

  void write(double time_s, const WireSegment& segment);
  void close() { out_.close(); }

 private:
  std::ofstream out_;
  std::vector<CaptureFormat> interfaces_;
  Recording* recording_ = nullptr;
};

enum class Protocol : uint8_t { kTcp, kMptcp0, kMptcp1 };

struct ConnectionSpec {
  Protocol protocol = Protocol::kMptcp1;
  bool ipv6 = false;
  bool long_sequence = false;  // 64-bit data sequence numbers.
  bool server_sends = false;
  bool server_speaks_mptcp = true;
  bool captured_at_sender = false;
  uint16_t port = 5201;
  uint16_t client_port = 40000;
  uint64_t sender_key = 0x0123456789abcdef;
  uint32_t first_sequence = 1000;
};

// Offsets count from the first byte of the subflow, and of the connection's data.
struct Map {
  int64_t subflow_offset = 0;
  int64_t data_offset = 0;
  uint16_t length = 0;
  bool data_fin = false;
};

// Subflow i runs between 10.0.i.1, the client, and 10.0.9.9. Timestamps tick in milliseconds.
class SyntheticConnection {
 public:
  SyntheticConnection(CaptureWriter& writer, ConnectionSpec spec) : writer_(&writer), spec_(spec) {}

  // A handshake from `time_s` to `time_s + rtt_s`; all but the first are joins.
  void open_subflow(double time_s, double rtt_s = 0.01);

  // The subflow's next bytes, with a mapping of their own. Returns their subflow offset.
  int64_t send(double time_s, size_t subflow, int64_t data_offset, uint16_t length);

  // Takes up the subflow's next bytes without showing them.
  int64_t lose(size_t subflow, uint16_t length);

  void send_at(double time_s, size_t subflow, int64_t offset, uint16_t length,
               std::optional<Map> map);

  // Version 1's first data from the client, which MP_CAPABLE maps.
  void send_with_keys(double time_s, uint16_t length);

  void ack(double time_s, size_t subflow, int64_t offset, std::optional<int64_t> data_offset = {});

  // By the receiver.
  void reset(double time_s, size_t subflow);

  // From now on, the sender's packets echo the timestamp of the ACK sent at this time.
  void echo(size_t subflow, double ack_time_s) { subflows_.at(subflow).echo_s = ack_time_s; }

 private:
  struct Subflow {
    TcpEndpoint client;
    int64_t next_offset = 0;
    double echo_s = 0;
  };

  WireSegment segment(size_t subflow, bool from_client, double time_s, double echo_s) const;
  std::string handshake_option(size_t subflow, int step) const;
  uint64_t key_of(bool client) const;
  std::string data_sequence(int64_t offset) const;
  int version() const { return spec_.protocol == Protocol::kMptcp0 ? 0 : 1; }
  bool speaks_mptcp() const {
    return spec_.protocol != Protocol::kTcp && spec_.server_speaks_mptcp;
  }

  CaptureWriter* writer_;
  ConnectionSpec spec_;
  std::vector<Subflow> subflows_;
};

}  // namespace cbbr::test
