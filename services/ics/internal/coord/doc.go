// Package coord holds the rules of ICS: which producer gets which job, when a job counts as enabled, and
// who is told of which change. It keeps no state of its own, so any replica can take any request. Start
// with [New].
//
// # Model
//
// A [Type] is a kind of data. A [Producer] registers for the types that it can deliver, and a consumer
// orders data as a [Job] of one type. A [Subscription] asks to hear of changes to the types.
//
// # Life cycle of a job
//
// A job is stored, and then started at each producer that supports its type. It is enabled while at least
// one of them has accepted it, and its status URI is told when that changes. When it is deleted, it is
// stopped at those producers.
//
// # Life cycle of a producer
//
// A producer that registers is sent all its jobs. One replica at a time supervises: it checks each producer
// at an interval, disables one that fails a check, and removes one that fails three in a row. If that
// one was only down or busy, it is reinstated when it passes a check again.
//
// # Pending calls and locks
//
// A call that a change makes necessary is stored in the same transaction as the change. A background task
// makes the call and then removes it from the store, so a crash may repeat a call but loses none. A call
// that gets no answer, or one that says "not now", is repeated until the peer takes it or refuses it for good.
//
// The catalog's lock is held for changes to types, producers and subscriptions. A job's lock is held while
// the job is written and while a producer is called about it, so that producers hear of a job's changes
// in the order in which they were stored.
package coord
