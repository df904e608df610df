// Package ran holds the rules of the simulated radio access network: cells with their states, user
// equipment (UEs), and the A1 policies that move UEs between cells. Start with [New].
//
// # Model
//
// Cells and UEs have fixed positions, which come from files. A UE is served by one cell, and can be handed
// over to any cell in range that is not failing. Putting a policy hands over the UE in its scope, by the
// preferences of all that UE's policies. Everything is kept in memory only.
//
// # Life cycle of a cell
//
//	INACTIVE → ACTIVE → GOING_TO_SLEEP → SLEEPING
//
// [Network.Start], [Network.Fail] and [Network.Sleep] make these steps. [Network.Stop] and a reload of the
// cells lead from any state back to INACTIVE.
package ran
