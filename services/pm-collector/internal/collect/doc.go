// Package collect holds the rules of the PM collector, which turns the measurement files that nodes announce
// into stored JSON reports. Start with [New].
//
// A file passes two stages. [Collector.FileReady] fetches it from its node, stores it and announces it as
// collected. [Collector.Collected] converts it, stores its reports and announces those. Each stage works on
// many nodes at once, and on one node's files in order. An event counts as done only after its result is
// stored and announced, so after a crash a stage is repeated and never skipped.
//
// What is wrong with one file ends in a [DeadLetter], which can be replayed. An outage of the store or of
// the brokers is waited out.
package collect
