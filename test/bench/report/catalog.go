package main

import "strings"

const (
	perSecond = "/s"
	mib       = " MiB"
	ms        = " ms"
	seconds   = " s"
	us        = " µs"
	mbs       = " MB/s"
)

const ownFiles = "Most of an idle daemon's resident memory is pages of its own program file, which the kernel maps in large pieces " +
	"and can drop. Each daemon has its own copy of the libraries."

const oneTrip = "A lone call is the same round trip through go-redis on both sides, and nearly all its time is the kernel's and the server's."

var tenth = atMost(0.1).times()

// original is the part that measures a daemon beside the program that it replaces.
func original(daemon, benchmark, language, work string, rate, cost target, more ...figure) part {
	both := func(what, metric, unit string, t target) figure {
		return beside(what, benchmark, "ours-"+metric, "original-"+metric, unit, t)
	}
	figures := []figure{
		both(work, "per-s", perSecond, rate),
		both("p99", "p99-ms", ms, none),
		both("memory when ready", "idle-MiB", mib, cost).fromItsProcess().because(ownFiles),
		both("peak memory", "peak-MiB", mib, cost).fromItsProcess(),
		both("time to ready", "ready-ms", ms, cost).fromItsProcess(),
	}
	return part{
		name: daemon, dir: "test/originals", pattern: benchmark, iterations: 3, figures: append(figures, more...),
		beside: "the " + language + " original", peer: "ORIGINAL_" + strings.ToUpper(strings.ReplaceAll(daemon, "-", "_")),
	}
}

var parts = []part{
	{name: "stack", dir: "test/bench/stack", pattern: ".", iterations: 3, figures: []figure{
		alone("time to ready", "Up/built", "ready-s", seconds, atMost(3)),
		alone("processes", "Up/built", "processes", "", none),
		alone("idle, RSS", "Up/built", "RSS-MiB", mib, under(500)).because(ownFiles),
		alone("idle, PSS", "Up/built", "PSS-MiB", mib, none),
		alone("idle, anonymous", "Up/built", "anonymous-MiB", mib, none),
		alone("cold: time to ready", "Up/cold", "ready-s", seconds, atMost(3)),
		alone("cold: idle, RSS", "Up/cold", "RSS-MiB", mib, under(500)).because(ownFiles),
	}},
	original("a1-mediator", "Mediator", "Python", "policies created", atLeast(10).times(), none),
	original("a1-sim", "Simulator", "Python", "policies created", atLeast(10).times(), none),
	original("ics", "ICS", "Java", "jobs created", atLeast(3).times(), tenth),
	original("policy-agent", "PolicyAgent", "Java", "policies created", atLeast(3).times(), tenth),
	original("pm-producer", "PMProducer", "Java", "reports filtered", atLeast(3).times(), tenth),
	original("dmaap-mediator-producer", "DMaaPRelay", "Go", "messages delivered", none, none,
		beside("delivered of a burst", "DMaaPRelay", "ours-delivered-%", "original-delivered-%", "%", atLeast(100))),
	{name: "rmr", dir: "test/interop", pattern: ".", iterations: 3, beside: "the C library", peer: "RMR_LIB_DIR", figures: []figure{
		beside("one way, 100 B", "OneWay/100B", "go-msg/s", "c-msg/s", perSecond, atLeast(5).times()),
		beside("lost of those", "OneWay/100B", "go-lost-%", "c-lost-%", "%", atMost(0)),
		beside("one way, 1,500 B", "OneWay/1500B", "go-msg/s", "c-msg/s", perSecond, atLeast(3).times()),
		beside("lost of those", "OneWay/1500B", "go-lost-%", "c-lost-%", "%", atMost(0)),
		beside("round trip, p50", "RoundTrip", "go-p50-µs", "c-p50-µs", us, atMost(1).times()),
		beside("round trip, p99", "RoundTrip", "go-p99-µs", "c-p99-µs", us, none),
	}},
	{name: "sdl", dir: "test/bench/sdl", pattern: ".", iterations: 3, beside: "go-redis", figures: []figure{
		beside("Set, 32 goroutines", "Calls/Set/goroutines=32", "sdl-calls/s", "go-redis-calls/s", perSecond, atLeast(2).times()),
		beside("Get, 32 goroutines", "Calls/Get/goroutines=32", "sdl-calls/s", "go-redis-calls/s", perSecond, atLeast(2).times()),
		beside("Set, one goroutine", "Calls/Set/goroutines=1", "sdl-calls/s", "go-redis-calls/s", perSecond, atLeast(1).times()).because(oneTrip),
		beside("Get, one goroutine", "Calls/Get/goroutines=1", "sdl-calls/s", "go-redis-calls/s", perSecond, atLeast(1).times()).because(oneTrip),
	}},
	{name: "xapp", dir: "test/bench/xapp", pattern: ".", iterations: 3, beside: "bare RMR", figures: []figure{
		beside("450-byte echoes through the SDK", "Echo/sdk", "answers/s", "answers/s", perSecond, none).in("Echo/bare"),
	}},
	{name: "e2", dir: "test/bench/e2", pattern: ".", iterations: 2, beside: "bare RMR", figures: []figure{
		beside("admission decisions, none lost", "Decisions/flood", "decisions/s", "echoes/s", perSecond, atLeast(100_000)).in("BareEcho"),
		alone("indication to answer at 50,000/s, p50", "Decisions/50000-a-second", "p50-ms", ms, none),
		alone("the same, p99", "Decisions/50000-a-second", "p99-ms", ms, under(10)).
			because("At this rate the two processes keep more than one core busy, over half of it in socket calls and in waking threads. " +
				"Any other work on two cores therefore shows in the p99."),
		alone("at 100,000/s, p50", "Decisions/100000-a-second", "p50-ms", ms, none),
		alone("the same, p99", "Decisions/100000-a-second", "p99-ms", ms, none),
	}},
	{name: "fleet", dir: "test/bench/agent", pattern: ".", iterations: 2, beside: "among 1,000", figures: []figure{
		alone("creating 100,000 policies in 60 RICs", "Fleet", "writes/s", perSecond, none),
		alone("peak memory until then", "Fleet", "peak-MiB-filled", mib, under(300)),
		alone("peak memory while listing them all", "Fleet", "peak-MiB-listing-all", mib, under(300)),
		beside("a list of 100 among them", "Fleet", "ms-100-of-100k", "ms-100-of-1k", ms, under(2).times()),
		alone("10,000 policies back in a wiped RIC", "Restore", "s/restore", seconds, under(5)),
	}},
	{name: "sim", dir: "test/bench/sim", pattern: ".", iterations: 3, figures: []figure{
		alone("PUTs to a1-sim", "Puts", "puts/s", perSecond, none),
		alone("peak memory with 60,000 policies", "Puts", "peak-MiB-filled", mib, none),
	}},
	{name: "data", dir: "test/bench/data", pattern: ".", iterations: 2, beside: "a bare loop", figures: []figure{
		beside("Kafka to one HTTP consumer, a call each", "KafkaToHTTP", "msg/s", "bare-msg/s", perSecond, atLeast(0.8).times()),
		alone("the same, 100 to a call", "KafkaToHTTPBuffered", "msg/s", perSecond, atLeast(20_000)),
		alone("peak memory of ICS with 100,000 jobs", "ICSWith100000Jobs", "peak-MiB", mib, under(200)),
	}},
	{name: "pm-files", dir: "test/pm", pattern: "Convert|Filter|HundredJobs", iterations: 2, beside: "the standard library", figures: []figure{
		beside("converting 200 kB", "Convert/kB=200/lists=false", "MB/s", "baseline-MB/s", mbs, atLeast(10).times()),
		beside("converting 20 MB", "Convert/kB=20000/lists=false", "MB/s", "baseline-MB/s", mbs, atLeast(10).times()),
		beside("converting 200 kB of lists", "Convert/kB=200/lists=true", "MB/s", "baseline-MB/s", mbs, atLeast(10).times()),
		beside("converting 5 MB of lists", "Convert/kB=5000/lists=true", "MB/s", "baseline-MB/s", mbs, atLeast(10).times()).
			because("A third of the time goes on a temporary file for the JSON, which is six times the size of the lists. " +
				"The other converter holds it in memory."),
		alone("peak memory converting 500 MB", "ConvertMemory", "peak-MiB", mib, under(64)),
		beside("filtering a small report for a few counters", `Filter/kB=\d{3}/everything=false`, "MB/s", "baseline-MB/s", mbs, atLeast(5).times()),
		beside("the same for all", `Filter/kB=\d{3}/everything=true`, "MB/s", "baseline-MB/s", mbs, atLeast(5).times()),
		beside("filtering a large report for a few counters", `Filter/kB=\d{4,}/everything=false`, "MB/s", "baseline-MB/s", mbs, atLeast(5).times()),
		beside("the same for all", `Filter/kB=\d{4,}/everything=true`, "MB/s", "baseline-MB/s", mbs, atLeast(5).times()),
		alone("100 jobs on a small report, against one", `HundredJobs/kB=\d{3}`, "times-one-job", "×", under(10)),
		alone("100 jobs on a large report, against one", `HundredJobs/kB=\d{4,}`, "times-one-job", "×", under(10)),
	}},
	{name: "pm-pipeline", dir: "test/pm", pattern: "Pipeline", iterations: 1, figures: []figure{
		alone("files from the event to a job's topic", "Pipeline", "files/s", perSecond, none),
		alone("peak memory of pm-collector", "Pipeline", "collector-MiB", mib, none),
		alone("peak memory of pm-producer", "Pipeline", "producer-MiB", mib, none),
	}},
	{name: "clamp", dir: "test/bench/clamp", pattern: ".", iterations: 2, figures: []figure{
		alone("1,000 instances of three elements to RUNNING", "ThousandInstances", "s/1000", seconds, under(30)),
		alone("one state change, median", "OneStateChange", "median-ms", ms, under(100)),
		alone("the same, p99", "OneStateChange", "p99-ms", ms, none),
	}},
	{name: "loop", dir: "test/bench/loop", pattern: ".", iterations: 1, figures: []figure{
		alone("peak memory with 10,000 loops in flight", "LoopsInFlight", "peak-MiB", mib, under(200)),
		alone("ONSET to the actor's request, median", "LoopsInFlight", "median-ms", ms, under(20)),
		alone("the same, p99", "LoopsInFlight", "p99-ms", ms, none),
	}},
}
