package stack

import "slices"

// catalog lists every component in the order of starting. They stop in reverse.
var catalog = slices.Concat(
	brokerComponents,
	nearRTComponents,
	policyComponents,
	dataComponents,
	routerComponents,
	pmComponents,
	ranComponents,
	loopComponents,
	clampComponents,
	e2Components,
	xappComponents,
	frontComponents,
)
