// SPDX-License-Identifier: GPL-2.0
#include "arrival.h"

u32 arp_departure_us(const struct arp_subflow *subflow, u32 more)
{
	const struct mptcp_cbbr_forecast *forecast = &subflow->forecast;
	u32 left = arp_bytes_to_send(subflow) + more;
	u32 time_us = subflow->wait_us;
	u32 bytes;

	bytes = mptcp_min(left, mptcp_ahead(subflow->snd_nxt, forecast->change_seq));
	time_us += arp_sending_us(bytes, forecast->rate);
	left -= bytes;
	if (!left)
		return time_us;

	bytes = mptcp_min(left, mptcp_saturate(mptcp_bytes_in(forecast->next_rate,
							      subflow->min_rtt_us)));
	time_us += arp_sending_us(bytes, forecast->next_rate);
	return time_us + arp_sending_us(left - bytes, forecast->mean_rate);
}
