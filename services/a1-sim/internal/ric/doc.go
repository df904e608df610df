// Package ric holds the rules of the simulated Near-RT RIC: its policy types, policies and their statuses.
// It keeps them in memory only, since a RIC that forgets is what clients are tested against. Start with [New].
//
// # Model
//
// A [RIC] speaks one [Version] of A1. A policy type has a JSON schema, and can be replaced or deleted only
// while it has no policies. A policy's id is unique across types. STD 1.1.3 has no types, so its policies
// have the type "".
//
// # Life cycle of a policy
//
// A policy that is put is checked against its type's schema, the other policies' ids and, if that is asked
// for, their bodies. Then [Options.Approve] may refuse it. It is stored with its version's initial status,
// which changes only through [RIC.SetStatus], and returns to the initial one when the policy is put again.
package ric
