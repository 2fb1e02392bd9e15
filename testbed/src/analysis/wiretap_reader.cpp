// SPDX-License-Identifier: GPL-2.0
#include "analysis/wiretap_reader.h"

#include <pcap/dlt.h>
#include <wiretap/wtap.h>
#include <wsutil/wslog.h>

#include <mutex>

namespace cbbr {
namespace {

constexpr int kUnknownLinkType = -1;

int link_type_of(int encapsulation) {
  switch (encapsulation) {
    case WTAP_ENCAP_ETHERNET:
      return DLT_EN10MB;
    case WTAP_ENCAP_SLL:
      return DLT_LINUX_SLL;
    case WTAP_ENCAP_SLL2:
      return DLT_LINUX_SLL2;
    case WTAP_ENCAP_RAW_IP:
    case WTAP_ENCAP_RAW_IP4:
    case WTAP_ENCAP_RAW_IP6:
      return DLT_RAW;
    case WTAP_ENCAP_NULL:
    case WTAP_ENCAP_LOOP:
      return DLT_NULL;
    case WTAP_ENCAP_PPP:
    case WTAP_ENCAP_PPP_WITH_PHDR:  // The library takes off the byte with the direction.
      return DLT_PPP;
    case WTAP_ENCAP_PPP_ETHER:
      return DLT_PPP_ETHER;
    default:
      return kUnknownLinkType;
  }
}

void initialise_wiretap() {
  // Left alone, it logs every block that it reads.
  ws_log_init("cbbr-testbed", nullptr);
  ws_log_set_level(LOG_LEVEL_CRITICAL);
  wtap_init(/*load_wiretap_plugins=*/FALSE);
}

}  // namespace

struct WiretapReader::State {
  wtap* handle = nullptr;
  wtap_rec record{};
  Buffer buffer{};
};

WiretapReader::WiretapReader(const std::filesystem::path& file)
    : state_(std::make_unique<State>()) {
  static std::once_flag initialised;
  std::call_once(initialised, initialise_wiretap);
  wtap_rec_init(&state_->record);
  ws_buffer_init(&state_->buffer, 0);
  int code = 0;
  char* detail = nullptr;
  state_->handle =
      wtap_open_offline(file.c_str(), WTAP_TYPE_AUTO, &code, &detail, /*do_random=*/FALSE);
  if (state_->handle == nullptr) keep_error(code, detail);
}

WiretapReader::~WiretapReader() {
  wtap_rec_cleanup(&state_->record);
  ws_buffer_free(&state_->buffer);
  if (state_->handle != nullptr) wtap_close(state_->handle);
}

bool WiretapReader::next(Frame& frame) {
  if (!error_.empty()) return false;
  wtap_rec& record = state_->record;
  do {
    wtap_rec_reset(&record);
    int code = 0;
    char* detail = nullptr;
    gint64 offset = 0;
    if (wtap_read(state_->handle, &record, &state_->buffer, &code, &detail, &offset) == FALSE) {
      if (code != 0) keep_error(code, detail);
      return false;
    }
  } while (record.rec_type != REC_TYPE_PACKET);

  const wtap_packet_header& header = record.rec_header.packet_header;
  frame.link_type = link_type_of(header.pkt_encap);
  frame.bytes = {ws_buffer_start_ptr(&state_->buffer), header.caplen};
  frame.original_length = header.len;
  frame.interface = header.interface_id;
  frame.unix_ns = (record.presence_flags & WTAP_HAS_TS) != 0
                      ? to_unix_ns(record.ts.secs, record.ts.nsecs)
                      : std::nullopt;
  return true;
}

std::string WiretapReader::link_name() const {
  return wtap_encap_description(state_->record.rec_header.packet_header.pkt_encap);
}

void WiretapReader::keep_error(int code, char* detail) {
  error_ = detail == nullptr ? wtap_strerror(code) : detail;
  g_free(detail);
}

}  // namespace cbbr
