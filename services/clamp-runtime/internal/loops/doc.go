// Package loops holds the rules of the CLAMP runtime: commissioning, instances and their states, the
// register of participants, and supervision. Start with [New].
//
// A template (package tosca) is commissioned, and holds loop definitions with their elements. An
// [Instance] of a definition has an [Element] for each of these, and a [Participant] does that element's
// work. Participants are primed: they are sent the element definitions ahead of any order.
//
// An instance rests in one of three states, and an order sets it on its way to the next:
//
//	UNINITIALISED ⇄ PASSIVE ⇄ RUNNING
//
// It arrives when a participant has confirmed each element for that very order. On the way to PASSIVE the
// elements start in phases, from 0 up. Supervision repeats an order that is not carried out, and at last
// gives up. The instance then stays on its way until it gets another order.
//
// Every change is one transaction, which also stores the messages that it causes.
//
// Templates and instances are stored in types that belong to no API. Package api translates them for
// Istanbul's REST API, and messages.go for Istanbul's topic.
package loops
