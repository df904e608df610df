/*
 * A peer for the interop tests and benchmarks, on top of the C RMR library. It reads one command a
 * line and answers each with one line. "-" stands for an empty field.
 *
 * The declarations below are the library's public ABI, so that only librmr_si is needed to build.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct {
	int state, mtype, len;
	char *payload, *xaction;
	int sub_id;
} mbuf; /* the public start of the library's buffer */

void *rmr_init(char *port, int size, int flags);
int rmr_ready(void *ctx);
void rmr_set_low_latency(void *ctx);
mbuf *rmr_alloc_msg(void *ctx, int size);
mbuf *rmr_tralloc_msg(void *ctx, int size, int trace_size, const char *trace);
mbuf *rmr_realloc_payload(mbuf *m, int size, int copy, int clone);
mbuf *rmr_send_msg(void *ctx, mbuf *m);
mbuf *rmr_rts_msg(void *ctx, mbuf *m);
mbuf *rmr_torcv_msg(void *ctx, mbuf *old, int ms);
mbuf *rmr_call(void *ctx, mbuf *m);
mbuf *rmr_mt_call(void *ctx, mbuf *m, int id, int ms);
int rmr_wh_open(void *ctx, const char *target);
mbuf *rmr_wh_call(void *ctx, int hole, mbuf *m, int id, int ms);
int rmr_str2meid(mbuf *m, const char *meid);
char *rmr_get_meid(mbuf *m, char *out);
char *rmr_get_src(mbuf *m, char *out);
int rmr_get_trace(mbuf *m, char *out, int size);

enum { OK = 0, RETRY = 10, PATIENCE_MS = 20000, SILENCE_MS = 1000 };

static void *ctx;

static char *word(void) {
	char *w = strtok(NULL, " \n");
	return w == NULL || strcmp(w, "-") == 0 ? "" : w;
}

static int number(void) { return atoi(word()); }

static long long now_ns(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * 1000000000LL + t.tv_nsec;
}

/* fill writes the alphabet over and over, which the other side can check. */
static void fill(mbuf *m, int size) {
	for (int i = 0; i < size; i++) m->payload[i] = 'a' + i % 26;
	m->len = size;
}

/* compose reads: type, sub id, meid, transaction id, trace, payload size. */
static mbuf *compose(void) {
	int type = number(), sub = number();
	char *meid = word(), *xid = word(), *trace = word();
	int size = number();
	mbuf *m = *trace ? rmr_tralloc_msg(ctx, size + 1, strlen(trace), trace) : rmr_alloc_msg(ctx, size + 1);
	m->mtype = type;
	m->sub_id = sub;
	rmr_str2meid(m, meid);
	strncpy(m->xaction, xid, 32);
	fill(m, size);
	return m;
}

static void show(mbuf *m) {
	if (m == NULL || m->state != OK) {
		printf("state=%d\n", m ? m->state : -1);
		return;
	}
	char meid[64] = "", src[128] = "", trace[128] = "";
	rmr_get_meid(m, meid);
	rmr_get_src(m, src);
	rmr_get_trace(m, trace, sizeof trace - 1);
	int intact = 0;
	while (intact < m->len && m->payload[intact] == 'a' + intact % 26) intact++;
	printf("type=%d sub=%d meid=%.32s xid=%.32s trace=%s src=%s len=%d intact=%d\n",
		m->mtype, m->sub_id, meid, m->xaction, trace, src, m->len, intact);
}

static mbuf *insist(mbuf *(*send)(void *, mbuf *), mbuf *m) {
	do m = send(ctx, m); while (m->state == RETRY);
	return m;
}

static mbuf *send_sized(mbuf *m, int size) {
	m->mtype = 1;
	m->sub_id = -1;
	m->len = size;
	return insist(rmr_send_msg, m);
}

/* flood sends as fast as it can, and prints how many the library took. */
static void flood(int count, int size) {
	mbuf *m = rmr_alloc_msg(ctx, size);
	int sent = 0;
	for (int i = 0; i < count; i++) sent += (m = send_sized(m, size))->state == OK;
	printf("%d\n", sent);
}

/* drain prints how many messages came, and the nanoseconds from the first to the last. */
static void drain(int count) {
	mbuf *m = NULL;
	long long first = 0, last = 0;
	int got = 0;
	while (got < count && (m = rmr_torcv_msg(ctx, m, got ? SILENCE_MS : PATIENCE_MS)) && m->state == OK) {
		last = now_ns();
		if (got++ == 0) first = last;
	}
	printf("%d %lld\n", got, last - first);
}

static void echo(int count) {
	mbuf *m = NULL;
	int done = 0;
	while (done < count && (m = rmr_torcv_msg(ctx, m, PATIENCE_MS)) && m->state == OK) {
		m = insist(rmr_rts_msg, m);
		done++;
	}
	printf("%d\n", done);
}

/* ping prints the nanoseconds of each round trip. */
static void ping(int count, int size) {
	mbuf *out = rmr_alloc_msg(ctx, size), *in = NULL;
	long long *took = calloc(count, sizeof *took);
	int done = 0;
	for (; done < count; done++) {
		long long start = now_ns();
		out = send_sized(out, size);
		if ((in = rmr_torcv_msg(ctx, in, PATIENCE_MS)) == NULL || in->state != OK) break;
		took[done] = now_ns() - start;
	}
	for (int i = 0; i < done; i++) printf("%lld ", took[i]);
	printf("\n");
	free(took);
}

int main(int argc, char **argv) {
	if (argc != 2 || (ctx = rmr_init(argv[1], 2048, 0)) == NULL) return 1;
	mbuf *last = NULL;
	char line[1024];
	while (fgets(line, sizeof line, stdin)) {
		char *command = strtok(line, " \n");
#define IS(name) (strcmp(command, name) == 0)
		if (IS("ready")) {
			printf("%d\n", rmr_ready(ctx));
		} else if (IS("nodelay")) {
			rmr_set_low_latency(ctx);
			printf("ok\n");
		} else if (IS("send")) {
			printf("state=%d\n", insist(rmr_send_msg, compose())->state);
		} else if (IS("receive")) {
			show(last = rmr_torcv_msg(ctx, NULL, PATIENCE_MS));
		} else if (IS("reply")) {
			int type = number(), size = number();
			last = rmr_realloc_payload(last, size, 1, 0);
			last->mtype = type;
			fill(last, size);
			printf("state=%d\n", insist(rmr_rts_msg, last)->state);
		} else if (IS("forward")) {
			printf("state=%d\n", insist(rmr_send_msg, last)->state);
		} else if (IS("call")) {
			show(rmr_call(ctx, compose()));
		} else if (IS("mt_call")) {
			show(rmr_mt_call(ctx, compose(), 9, PATIENCE_MS));
		} else if (IS("wh_call")) {
			int hole = rmr_wh_open(ctx, word());
			show(rmr_wh_call(ctx, hole, compose(), 17, PATIENCE_MS));
		} else if (IS("drain")) {
			drain(number());
		} else if (IS("echo")) {
			echo(number());
		} else if (IS("flood") || IS("ping")) {
			int count = number(), size = number();
			(IS("flood") ? flood : ping)(count, size);
		} else {
			printf("unknown command\n");
		}
		fflush(stdout);
	}
	return 0;
}
