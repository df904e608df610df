// Package collector holds the rules of the VES (VNF Event Streaming) collector: which events are valid,
// where each goes, and what is added to it. Start with [Accept].
//
// A request brings one event or a batch of one domain. It is checked against the [Schemas] of its API
// version, each event is stamped with its time of arrival, and [Topics] gives its destinations by domain or
// namespace. A request is accepted whole or refused whole. The collector keeps no state: the sender gets
// its answer once Kafka has the events.
package collector
