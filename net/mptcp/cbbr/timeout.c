// SPDX-License-Identifier: GPL-2.0
#include "timeout.h"

/* A subflow tries a dead path this often; 200 ms get there in three doublings. */
#define CBBR_RETRY_PERIOD	HZ
#define CBBR_MOST_BACKOFFS	2
/* TCP keeps this multiple of the smoothed RTT, and adds each sample to 7/8 of it. */
#define CBBR_SRTT_SCALE		8U
/* RFC 6298 starts with a timeout of this many RTTs. */
#define CBBR_FIRST_RTO_RTTS	3U

/*
 * The last ACK came just after the last retransmission: the path works, and the receiver has
 * no room. Window updates on a path that is dead one way come at any time.
 */
static bool cbbr_retry_was_answered(const struct sock *sk)
{
	u32 quiet = tcp_jiffies32 - tcp_sk(sk)->rcv_tstamp;
	u32 waited = inet_csk(sk)->icsk_rto;

	/* A timer is up to an eighth late; two timeouts in a row last half as long again. */
	return quiet + __tcp_set_rto(tcp_sk(sk)) >= waited && quiet <= waited + waited / 4;
}

/* TCP gives up by the time that has passed, not by these counts, which must only not wrap. */
void cbbr_limit_backoff(struct sock *sk)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	u32 most = max_t(u32, CBBR_RETRY_PERIOD, __tcp_set_rto(tcp_sk(sk)));

	if (!icsk->icsk_retransmits || icsk->icsk_rto <= most / 2 || cbbr_retry_was_answered(sk))
		return;
	icsk->icsk_rto = most / 2;
	icsk->icsk_backoff = min_t(u8, icsk->icsk_backoff, CBBR_MOST_BACKOFFS);
	icsk->icsk_retransmits = min_t(u8, icsk->icsk_retransmits, S8_MAX);
}

/* As if @rtt_us were the first sample, which RFC 6298 allows after timeouts. */
static void cbbr_restart_rtt_estimate(struct sock *sk, u32 rtt_us)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	tp->srtt_us = rtt_us * CBBR_SRTT_SCALE;
	tp->mdev_us = rtt_us * (CBBR_FIRST_RTO_RTTS - 1);
	tp->rttvar_us = max(tp->mdev_us, tcp_rto_min_us(sk));
	tp->mdev_max_us = tp->rttvar_us;
	icsk->icsk_rto = min(icsk->icsk_rto, __tcp_set_rto(tp));
	if (icsk->icsk_pending == ICSK_TIME_RETRANS || icsk->icsk_pending == ICSK_TIME_LOSS_PROBE)
		inet_csk_reset_xmit_timer(sk, ICSK_TIME_RETRANS, icsk->icsk_rto, TCP_RTO_MAX);
}

/*
 * The first ACK after an outage echoes a timestamp from before it. TCP takes that for an RTT,
 * and would wait as long again at its next loss. A path that has really become so slow looks
 * the same, so the estimate may double at each timeout.
 */
void cbbr_forget_outage(struct sock *sk, u32 rtt_us)
{
	u32 scaled_us = tcp_sk(sk)->srtt_us;
	u32 doubled_us;

	if (scaled_us <= rtt_us)
		return;
	doubled_us = 2 * DIV_ROUND_UP(scaled_us - rtt_us, CBBR_SRTT_SCALE - 1);
	if (doubled_us < rtt_us / CBBR_FIRST_RTO_RTTS)
		cbbr_restart_rtt_estimate(sk, doubled_us);
}
