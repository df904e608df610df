package stack

// catalog lists every component in the order of starting. They stop in reverse.
var catalog = []Component{
	a1Mediator,
	policyAgent,
	thresholdXApp,
}
