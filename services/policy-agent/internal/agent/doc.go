// Package agent holds the rules of the policy agent: which policies each Near-RT RIC must have, and how
// it is kept that way. It knows no API version, A1 dialect or database. Start with [Agent].
//
// # Model
//
// A [Policy] has an id that is unique across all RICs. It belongs to one RIC, has one of the types that
// this RIC offers, and is owned by a [Service], which is an rApp. The store is the truth, and the RICs
// are made to match it. All replicas share the store, and any of them takes any request.
//
// # Life cycle of a policy
//
// A write takes the policy's lock, goes to the RIC, and is stored only if the RIC took it. Whatever goes
// wrong in between, the next check of the RIC repairs. A policy ends when it is deleted, when its service
// is deleted or misses its keep-alive interval, or when it cannot be restored in a RIC that has lost it.
//
// # Life cycle of a RIC
//
// Each configured RIC has a supervisor, in one replica at a time. It compares the RIC's type ids and policy
// ids with the store at each interval, and sends the RIC the difference:
//
//	UNAVAILABLE → SYNCHRONIZING → AVAILABLE ⇄ CONSISTENCY_CHECK
//
// A failed check leads back to UNAVAILABLE, and a difference to SYNCHRONIZING. Both refuse writes.
//
// A RIC that leaves the configuration keeps its policies. If a RIC of another name has its URL, or is found
// to hold them, it has been renamed, and they move to that name. Policies that a RIC held before the store
// knew it are deleted like any other unknown ones, unless the operator has asked to keep them.
package agent
