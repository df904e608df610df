// Package recovery tests, one fault at a time and on real processes, that a daemon loses nothing and comes
// to agree with its peers again: after a freeze, an outage of a peer, a failover or a kill. test/faults mixes
// such faults at random.
package recovery

import (
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
