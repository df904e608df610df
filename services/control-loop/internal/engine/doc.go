// Package engine holds the rules of the control loop daemon: how an alarm becomes a run, and how the run
// moves through its loop. Start with [New].
//
// A [Run] is one ONSET event's way through a loop, which is a chain of policies. Each policy has an
// [Actor] perform an operation on the event's target, and the result chooses the next policy or ends the
// run. The target is locked from the first operation to the end, and guards may forbid an operation.
//
//	ONSET → Resolving → Calling → Waiting → Holding → Finished
//	                       ↑          ↓
//	                       └─ Pausing ┘ (before a retry)
//
// A run skips the phases that it does not need: Resolving if the event has the target's id, Waiting if
// the actor answers at once, and Holding unless the loop waits for the ABATED event.
//
// All state is in the [Store]. An event, an answer, the result of a call or a timer changes it in one
// transaction, which also stores the next call to make and the notifications to send. A crash therefore
// loses nothing, and any replica can carry on any run. A call belongs to the replica that stored it, until
// that replica loses its presence lock and another adopts the call.
//
// A timeout measures the actor, not us. An attempt's time starts when its call is made, our own stalls are
// left out, and no wait for an answer times out before the topics have been read up to that moment.
package engine
