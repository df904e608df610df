// Package charts holds the rules of the Kubernetes participant: where a chart comes from, and whose a
// release is. Start with [Service].
//
// A [Chart] is a Helm archive with its values. It is either onboarded, which stores it here, or fetched from
// a [Repository] when it is needed. Installing it in the [Cluster] makes a release.
//
// Each release has one owner: the onboarded chart that was installed through the API, or the element of
// a control loop. An element's release is installed on the way to PASSIVE, and uninstalled on the way
// back to UNINITIALISED. No owner replaces or uninstalls another's release.
package charts
