// Package ran holds the rules of the E2 simulator: gNBs that get SgNB Addition Requests and report them to
// xApps. Start with [New].
//
// Each E2 [Subscription] has a stream of indications, at the rate that the [Traffic] sets. For an insert
// action, every indication suspends a call. The call ends when a control request answers it, in time or
// late, or is counted as unanswered. A subscription ends when it is deleted, or when its subscriber has
// been unreachable for too long. Nothing is stored.
package ran
