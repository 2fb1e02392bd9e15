// SPDX-License-Identifier: GPL-2.0
#include "arp/flight.h"
#include "arp/health.h"
#include "paths.h"

#define RTT_MS		100
/* What the path holds, and delivers in an RTT. */
#define FLIGHT		100U
#define AT(ms)		(START_US + (ms) * MPTCP_MS)

/**
 * struct patient - a path of 10 Mbit/s, with a sibling like it
 * @connection:	of both
 * @path:	under test
 * @sibling:	has nothing to deliver
 */
struct patient {
	struct arp_connection *connection;
	struct arp_path *path;
	struct arp_path *sibling;
};

static struct patient idle_patient(struct kunit *test)
{
	struct patient patient = { .connection = new_connection(test) };

	patient.path = add_path(test, patient.connection, 10 * MBIT, RTT_MS);
	patient.sibling = add_path(test, patient.connection, 10 * MBIT, RTT_MS);
	arp_assess(patient.connection);
	return patient;
}

/* It has just been given a packet. */
static struct patient new_patient(struct kunit *test)
{
	struct patient patient = idle_patient(test);

	give(patient.connection, patient.path, MSS);
	return patient;
}

static bool is_late(struct patient *patient, u32 now_us)
{
	patient->connection->now_us = now_us;
	arp_assess(patient->connection);
	return patient->path->health.late;
}

static u32 patience_us(struct patient *patient)
{
	arp_assess(patient->connection);
	return arp_health_patience_us(patient->connection, patient->path);
}

static void late_once_a_copy_would_come_sooner(struct kunit *test)
{
	struct patient patient = new_patient(test);

	KUNIT_EXPECT_FALSE(test, is_late(&patient, AT(RTT_MS + 1)));
	KUNIT_EXPECT_TRUE(test, is_late(&patient, AT(3 * RTT_MS)));
	KUNIT_EXPECT_FALSE(test, arp_has_failed(patient.path, AT(3 * RTT_MS)));
	KUNIT_EXPECT_TRUE(test, arp_has_failed(patient.path, AT(2000)));
}

static void delivery_ends_the_lateness(struct kunit *test)
{
	struct patient patient = new_patient(test);

	KUNIT_EXPECT_TRUE(test, is_late(&patient, AT(2000)));
	pass_time(patient.connection, 10, NULL);
	KUNIT_EXPECT_FALSE(test, patient.path->health.late);
	KUNIT_EXPECT_FALSE(test, arp_has_failed(patient.path, AT(2010)));
}

static void trickle_of_acks_is_late_but_no_failure(struct kunit *test)
{
	struct patient patient = new_patient(test);

	patient.path->subflow.delivered++;
	KUNIT_EXPECT_TRUE(test, is_late(&patient, AT(2000)));
	KUNIT_EXPECT_FALSE(test, arp_has_failed(patient.path, AT(2000)));
}

static void idle_subflow_owes_no_answer(struct kunit *test)
{
	struct patient patient = idle_patient(test);
	u32 minute;

	patient.path->subflow.in_flight = 0;
	/* The clock comes round in 72 minutes. */
	for (minute = 0; minute < 150; minute += 10) {
		KUNIT_ASSERT_FALSE(test, is_late(&patient, AT(minute * 60000)));
		KUNIT_ASSERT_EQ(test, patience_us(&patient), MPTCP_INFINITE);
	}
	give(patient.connection, patient.path, MSS);
	patient.path->subflow.in_flight = 10;
	KUNIT_EXPECT_FALSE(test, is_late(&patient, patient.connection->now_us + RTT_MS * MPTCP_MS));
	KUNIT_EXPECT_TRUE(test, is_late(&patient, patient.connection->now_us + MPTCP_SECOND));
}

static void lone_packet_and_a_distant_sibling_earn_patience(struct kunit *test)
{
	struct patient patient = new_patient(test);
	u32 usual_us = patience_us(&patient);

	patient.path->subflow.in_flight = 1;
	KUNIT_EXPECT_GE(test, patience_us(&patient), usual_us + 40 * MPTCP_MS);
	patient.path->subflow.in_flight = 10;
	patient.sibling->subflow.srtt_us *= 3;
	KUNIT_EXPECT_EQ(test, patience_us(&patient), usual_us);
	patient.sibling->subflow.min_rtt_us *= 3;
	KUNIT_EXPECT_GT(test, patience_us(&patient), usual_us);
}

static void data_behind_a_queue_is_due_later(struct kunit *test)
{
	struct patient first = new_patient(test), queued = idle_patient(test);

	/* With more out, the want of ACKs would tell sooner. */
	first.path->subflow.in_flight = 2;
	queued.path->subflow.in_flight = 2;
	queued.path->subflow.queued = 200 * MSS;
	give(queued.connection, queued.path, MSS);
	EXPECT_WITHIN_PERCENT(test, patience_us(&queued) - patience_us(&first), 200 * MPTCP_MS, 2);
}

static u32 patience_in_a_queue_us(struct kunit *test, u32 in_flight, bool bulk)
{
	struct patient patient = idle_patient(test);

	patient.connection->bulk = bulk;
	patient.path->subflow.srtt_us *= 3;
	give(patient.connection, patient.path, MSS);
	patient.path->subflow.in_flight = in_flight;
	return patience_us(&patient);
}

static void queue_excuses_no_silence_of_a_paced_flight(struct kunit *test)
{
	struct patient unqueued = new_patient(test);
	u32 usual_us = patience_us(&unqueued);

	KUNIT_EXPECT_EQ(test, patience_in_a_queue_us(test, FLIGHT, true), usual_us);
	KUNIT_EXPECT_GT(test, patience_in_a_queue_us(test, 2, true), usual_us + RTT_MS * MPTCP_MS);
	KUNIT_EXPECT_GT(test, patience_in_a_queue_us(test, FLIGHT, false),
			usual_us + RTT_MS * MPTCP_MS);
}

/* How long its oldest data may wait, while all else that it sends arrives on time. */
static u32 forgiven_as_ms(struct kunit *test, bool has_holes, bool demoted)
{
	struct patient patient = new_patient(test);
	u32 ms = 0;

	patient.path->subflow.has_holes = has_holes;
	do {
		ms += 10;
		patient.path->redundant = demoted;
		patient.path->subflow.last_sent_us = AT(ms - RTT_MS);
		patient.path->subflow.delivered++;
	} while (!is_late(&patient, AT(ms)) && ms < SETTLE_MS);
	return ms;
}

static u32 forgiven_ms(struct kunit *test, bool has_holes)
{
	return forgiven_as_ms(test, has_holes, false);
}

static void demoted_path_gets_no_time_for_a_repair(struct kunit *test)
{
	KUNIT_EXPECT_LT(test, forgiven_as_ms(test, true, true), 3 * RTT_MS);
}

static void tcp_gets_a_limited_time_for_a_repair_or_a_pause(struct kunit *test)
{
	KUNIT_EXPECT_GT(test, forgiven_ms(test, true), 3 * RTT_MS);
	KUNIT_EXPECT_LT(test, forgiven_ms(test, true), SETTLE_MS);
	KUNIT_EXPECT_GT(test, forgiven_ms(test, false), 200 + 2 * RTT_MS);
	KUNIT_EXPECT_LT(test, forgiven_ms(test, false), SETTLE_MS);
}

static void timeout_is_late_at_once(struct kunit *test)
{
	struct patient patient = new_patient(test);

	patient.path->subflow.timed_out = true;
	KUNIT_EXPECT_TRUE(test, is_late(&patient, AT(1)));
	patient.path->subflow.timed_out = false;
	KUNIT_EXPECT_FALSE(test, is_late(&patient, AT(2)));
}

static void patience_runs_out_at_each_change(struct kunit *test)
{
	struct patient patient = new_patient(test);
	u32 now_us = AT(0) + patience_us(&patient);

	KUNIT_EXPECT_FALSE(test, is_late(&patient, now_us - 1));
	KUNIT_EXPECT_TRUE(test, is_late(&patient, now_us));
	now_us += patience_us(&patient);
	KUNIT_EXPECT_FALSE(test, arp_has_failed(patient.path, now_us - 1));
	KUNIT_EXPECT_TRUE(test, arp_has_failed(patient.path, now_us));
	KUNIT_EXPECT_TRUE(test, is_late(&patient, now_us));
	KUNIT_EXPECT_EQ(test, patience_us(&patient), MPTCP_INFINITE);
}

static void failure_lasts_while_the_clock_comes_round(struct kunit *test)
{
	struct patient patient = new_patient(test);
	u32 minute;

	patient.path->subflow.timed_out = true;
	for (minute = 1; minute < 150; minute++) {
		KUNIT_ASSERT_TRUE(test, is_late(&patient, AT(minute * 60000)));
		KUNIT_ASSERT_TRUE(test, arp_has_failed(patient.path, AT(minute * 60000)));
	}
}

/* It falls behind with much data, and delivers @packets of it in the next RTT. */
static struct patient behind_patient(struct kunit *test, u32 packets)
{
	struct patient patient = idle_patient(test);
	struct arp_subflow *subflow = &patient.path->subflow;

	give(patient.connection, patient.path, 10 * FLIGHT * MSS);
	subflow->snd_nxt += subflow->queued;
	subflow->queued = 0;
	arp_ledger_at(&patient.path->ledger, 0)->due_us = AT(RTT_MS);
	wait_until_late(test, patient.connection, patient.path);
	subflow->snd_una += packets * MSS;
	subflow->delivered += packets;
	patient.connection->now_us += RTT_MS * MPTCP_MS;
	arp_assess(patient.connection);
	return patient;
}

static void path_that_catches_up_is_not_late_until_it_stops(struct kunit *test)
{
	struct patient patient = behind_patient(test, 4 * FLIGHT);

	KUNIT_EXPECT_TRUE(test, patient.path->health.behind);
	KUNIT_EXPECT_FALSE(test, patient.path->health.late);
	KUNIT_EXPECT_TRUE(test, is_late(&patient,
					patient.connection->now_us + patience_us(&patient)));
}

static void demoted_path_cannot_catch_up_on_what_it_owes(struct kunit *test)
{
	struct patient patient = behind_patient(test, 4 * FLIGHT);

	patient.connection->bulk = true;
	patient.path->redundant = true;
	patient.path->role = MPTCP_ROLE_ACTIVE;
	arp_health_update(patient.connection, patient.path);
	KUNIT_EXPECT_FALSE(test, patient.path->health.late);
	patient.path->role = MPTCP_ROLE_REDUNDANT;
	arp_health_update(patient.connection, patient.path);
	KUNIT_EXPECT_TRUE(test, patient.path->health.late);
}

static void slowed_path_may_hold_only_what_it_can_clear(struct kunit *test)
{
	struct patient patient = behind_patient(test, FLIGHT / 10);

	KUNIT_EXPECT_TRUE(test, patient.path->health.late);
	KUNIT_EXPECT_GT(test, patient.path->health.flight_limit, 0);
	KUNIT_EXPECT_LT(test, patient.path->health.flight_limit, FLIGHT / 2);
}

static void data_that_pacing_holds_back_turns_late(struct kunit *test)
{
	struct patient patient = idle_patient(test);

	patient.path->subflow.in_flight = 0;
	patient.path->subflow.wait_us = 60 * MPTCP_SECOND;
	give(patient.connection, patient.path, MSS);
	KUNIT_EXPECT_FALSE(test, is_late(&patient, AT(RTT_MS)));
	KUNIT_EXPECT_TRUE(test, is_late(&patient, AT(10 * RTT_MS)));
}

static void data_to_repair_counts_against_the_flight_limit(struct kunit *test)
{
	struct patient patient = idle_patient(test);

	patient.path->health.flight_limit = 2 * FLIGHT;
	KUNIT_EXPECT_TRUE(test, arp_is_within_limit(patient.path));
	patient.path->subflow.to_repair = FLIGHT * MSS;
	KUNIT_EXPECT_FALSE(test, arp_is_within_limit(patient.path));
}

static u32 limit_after_catching_up(struct kunit *test, u32 srtt_us)
{
	struct patient patient = new_patient(test);

	patient.path->subflow.delivered++;
	KUNIT_EXPECT_TRUE(test, is_late(&patient, AT(3 * RTT_MS)));
	patient.path->subflow.srtt_us = srtt_us;
	pass_time(patient.connection, 10, NULL);
	return patient.path->health.flight_limit;
}

static void delay_of_tcps_own_making_leaves_no_flight_limit(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, limit_after_catching_up(test, RTT_MS * MPTCP_MS), MPTCP_INFINITE);
	KUNIT_EXPECT_LT(test, limit_after_catching_up(test, 4 * RTT_MS * MPTCP_MS), FLIGHT);
}

static void lone_path_has_no_flight_limit(struct kunit *test)
{
	struct patient patient = behind_patient(test, 1);

	KUNIT_EXPECT_FALSE(test, arp_is_within_limit(patient.path));
	patient.path->next = NULL;
	arp_assess(patient.connection);
	KUNIT_EXPECT_TRUE(test, arp_is_within_limit(patient.path));
}

static void flight_limit_grows_back_unless_a_queue_builds(struct kunit *test)
{
	struct patient patient = new_patient(test);

	wait_until_late(test, patient.connection, patient.path);
	patient.path->subflow.srtt_us *= 10;
	pass_time(patient.connection, 1000, NULL);
	KUNIT_EXPECT_GT(test, patient.path->health.flight_limit, 0);
	KUNIT_EXPECT_FALSE(test, arp_is_within_limit(patient.path));

	patient.path->subflow.srtt_us /= 10;
	pass_time(patient.connection, SETTLE_MS, NULL);
	KUNIT_EXPECT_TRUE(test, arp_is_within_limit(patient.path));
	/* A limit that it does not use says nothing about the path. */
	KUNIT_EXPECT_LT(test, patient.path->health.flight_limit, 4 * FLIGHT);
}

/* Returns the tail after @count packets, each of them acknowledged @overdue_ms late. */
static u32 tail_us_after(struct patient *patient, u32 count, u32 overdue_ms)
{
	while (count--) {
		give(patient->connection, patient->path, MSS);
		pass_time(patient->connection, RTT_MS + overdue_ms - 10, patient->path);
		pass_time(patient->connection, 10, NULL);
	}
	return arp_tail_us(&patient->path->health);
}

static void tail_follows_frequent_delays_and_fades(struct kunit *test)
{
	struct patient patient = idle_patient(test);

	KUNIT_EXPECT_EQ(test, tail_us_after(&patient, 10, 0), 0);
	KUNIT_EXPECT_LT(test, tail_us_after(&patient, 1, 60), 30 * MPTCP_MS);
	EXPECT_WITHIN_PERCENT(test, tail_us_after(&patient, 100, 60), 60 * MPTCP_MS, 20);
	KUNIT_EXPECT_EQ(test, tail_us_after(&patient, 1000, 0), 0);
}

/* MPTCP v0.94 asks for no decision at an ACK that leaves it nothing out. */
static void punctual_ack_leaves_no_tail_however_late_it_is_seen(struct kunit *test)
{
	struct patient patient = idle_patient(test);
	struct arp_connection *connection = patient.connection;
	int message;

	for (message = 0; message < 20; message++) {
		give(connection, patient.path, MSS);
		deliver_all(&patient.path->subflow, connection->now_us + RTT_MS * MPTCP_MS);
		connection->now_us += 2 * RTT_MS * MPTCP_MS;
		arp_assess(connection);
	}
	KUNIT_EXPECT_EQ(test, arp_tail_us(&patient.path->health), 0);
}

static void outage_leaves_a_tail_of_a_few_rtts_at_most(struct kunit *test)
{
	struct patient patient = idle_patient(test);

	KUNIT_EXPECT_LE(test, tail_us_after(&patient, 1, 60000), 4 * RTT_MS * MPTCP_MS);
}

/* Its repairing share after losing a packet every @gap_ms for some seconds. */
static u32 share_after_losses(struct patient *patient, u32 gap_ms)
{
	u32 ms;

	for (ms = 0; ms < 20000; ms += gap_ms) {
		patient->path->subflow.lost++;
		pass_time(patient->connection, gap_ms, NULL);
	}
	return arp_repairing_share(&patient->path->health, FLIGHT);
}

static void losses_within_an_rtt_share_one_repair(struct kunit *test)
{
	struct patient patient = idle_patient(test);

	EXPECT_WITHIN_PERCENT(test, share_after_losses(&patient, 4 * RTT_MS), MPTCP_ONE / 4, 25);
	share_after_losses(&patient, 10);
	EXPECT_WITHIN_PERCENT(test, arp_repairing_share(&patient.path->health, FLIGHT / 2),
			      MPTCP_ONE / 2, 25);
}

static void losses_in_startup_do_not_count(struct kunit *test)
{
	struct patient patient = idle_patient(test);

	patient.path->subflow.in_startup = true;
	KUNIT_EXPECT_EQ(test, share_after_losses(&patient, 10), 0);
}

static void loss_is_forgotten_for_good(struct kunit *test)
{
	struct patient patient = idle_patient(test);

	KUNIT_ASSERT_GT(test, share_after_losses(&patient, 10), 0);
	pass_time(patient.connection, 120000, NULL);
	KUNIT_EXPECT_EQ(test, arp_repairing_share(&patient.path->health, FLIGHT), 0);
}

/* TCP counts its one retransmission as lost again at each timeout. */
static void outage_is_no_chronic_loss(struct kunit *test)
{
	struct patient patient = idle_patient(test);
	int second;

	pass_time(patient.connection, SETTLE_MS, NULL);
	patient.path->subflow.timed_out = true;
	for (second = 0; second < 60; second++) {
		patient.path->subflow.lost++;
		pass_time(patient.connection, 1000, patient.path);
	}
	KUNIT_EXPECT_LT(test, arp_repairing_share(&patient.path->health, FLIGHT), MPTCP_ONE / 4);
}

static struct kunit_case health_cases[] = {
	KUNIT_CASE(late_once_a_copy_would_come_sooner),
	KUNIT_CASE(delivery_ends_the_lateness),
	KUNIT_CASE(trickle_of_acks_is_late_but_no_failure),
	KUNIT_CASE(idle_subflow_owes_no_answer),
	KUNIT_CASE(lone_packet_and_a_distant_sibling_earn_patience),
	KUNIT_CASE(data_behind_a_queue_is_due_later),
	KUNIT_CASE(queue_excuses_no_silence_of_a_paced_flight),
	KUNIT_CASE(demoted_path_gets_no_time_for_a_repair),
	KUNIT_CASE(tcp_gets_a_limited_time_for_a_repair_or_a_pause),
	KUNIT_CASE(timeout_is_late_at_once),
	KUNIT_CASE(patience_runs_out_at_each_change),
	KUNIT_CASE(failure_lasts_while_the_clock_comes_round),
	KUNIT_CASE(path_that_catches_up_is_not_late_until_it_stops),
	KUNIT_CASE(demoted_path_cannot_catch_up_on_what_it_owes),
	KUNIT_CASE(slowed_path_may_hold_only_what_it_can_clear),
	KUNIT_CASE(data_that_pacing_holds_back_turns_late),
	KUNIT_CASE(data_to_repair_counts_against_the_flight_limit),
	KUNIT_CASE(delay_of_tcps_own_making_leaves_no_flight_limit),
	KUNIT_CASE(lone_path_has_no_flight_limit),
	KUNIT_CASE(flight_limit_grows_back_unless_a_queue_builds),
	KUNIT_CASE(tail_follows_frequent_delays_and_fades),
	KUNIT_CASE(punctual_ack_leaves_no_tail_however_late_it_is_seen),
	KUNIT_CASE(outage_leaves_a_tail_of_a_few_rtts_at_most),
	KUNIT_CASE(losses_within_an_rtt_share_one_repair),
	KUNIT_CASE(losses_in_startup_do_not_count),
	KUNIT_CASE(loss_is_forgotten_for_good),
	KUNIT_CASE(outage_is_no_chronic_loss),
	{}
};

static struct kunit_suite health_suite = {
	.name = "arp_health",
	.test_cases = health_cases,
};

kunit_test_suite(health_suite);
