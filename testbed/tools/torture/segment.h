// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <netinet/tcp.h>

#include <cstdint>
#include <optional>
#include <span>

namespace cbbr::torture {

constexpr std::uint8_t kMptcpOption = 30;

// A TCP segment inside a message of a packet socket with PACKET_VNET_HDR, to be changed in place.
class Segment {
 public:
  // Nothing if the message holds something else.
  static std::optional<Segment> in(std::span<std::uint8_t> message);

  bool has(std::uint8_t flag) const;
  std::uint16_t source_port() const;
  std::uint32_t seq() const;
  std::uint32_t ack() const;
  size_t payload_bytes() const { return tcp_.size() - header_bytes(); }
  // The low 32 bits of MPTCP's DATA_ACK.
  std::optional<std::uint32_t> data_ack() const;

  void set_ack(std::uint32_t ack);
  void close_window();
  void set_mss(std::uint16_t mss);
  // False if it has no option of that kind.
  bool blank_options(std::uint8_t kind);
  // One block takes the place of any others and of the timestamps, so the length stays.
  void set_sack(std::uint32_t begin, std::uint32_t end);

 private:
  explicit Segment(std::span<std::uint8_t> tcp) : tcp_(tcp) {}

  size_t header_bytes() const;
  // The first one of that kind, with its kind and length; or empty.
  std::span<std::uint8_t> option(std::uint8_t kind) const;

  std::span<std::uint8_t> tcp_;
};

}  // namespace cbbr::torture
