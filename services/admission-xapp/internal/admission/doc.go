// Package admission holds the rules of the admission xApp: which SgNB Addition Requests to accept. Start
// with [NewController].
//
// A request belongs to the class of its subscriber profile id if that class has a [Policy], and otherwise
// to the default class. Each class counts its requests in a sliding window. While the count is above the
// policy's threshold, the policy's share of the requests is rejected at random.
//
// A class has at most one policy. Putting one starts an empty window, and deleting it sends the class's
// requests to the default class again. The counts of decisions outlast the policies.
package admission
