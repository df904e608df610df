// Package policy holds the rules of the A1 mediator: which types and policies exist, when a policy is in
// force, and what xApps must be told. Start with [Mediator].
//
// A policy type has a JSON schema, and any number of policies, each of which is an [Instance]. The store
// is the truth, and xApps hold copies. A policy's life is:
//
//  1. A put is checked against the schema, and stored with its message marked as unsent.
//  2. The [Sender] takes the message to the xApps. The outcome is stored in the background, which clears
//     the mark; a restart sends what is still marked.
//  3. Each xApp's handler reports on the policy. It is in force while a handler's latest report is OK.
//  4. A delete removes the body and is sent in the same way. The status lingers for a few seconds.
//
// A message can be lost unnoticed, so an xApp whose state is in doubt is resynchronised: it is sent the
// [Mediator.MissedDeletions], and then a [Mediator.Replay] of what is stored. For that each type has a
// stored list of the [Receiver]s that may hold its policies, and a deleted instance stays in the store until
// those have confirmed its deletion, or have been forgotten.
package policy
