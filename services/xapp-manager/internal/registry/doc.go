// Package registry holds the rules of the xApp manager: who may register, which routes follow, and when an
// xApp counts as dead. Start with [New].
//
// Everything that the manager knows is one immutable [State]: the registered instances of xApps, the RMR
// processes that have asked for routes, the E2 terminations and subscriptions, and the webhooks. A change
// makes a new state, which is stored and then put in force. The route table is computed from the state,
// and pushed to every process.
//
// An [Instance] is running from its registration on. After three missed probes it is failed, and leaves
// the routes. It runs again as soon as it answers, and is otherwise forgotten after a while. Each of these
// steps is stored together with a [Notification] for every webhook that wants it.
package registry
