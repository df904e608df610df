package source

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ricstack/ricstack/pkg/kafka"
)

func TestTheLedgerCommitsExactlyWhatIsDoneWithoutAGap(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		var committed, read [3]int64
		l := ledger{commit: func(records ...kafka.Record) {
			for _, r := range records {
				committed[r.Partition] = r.Offset + 1
			}
		}}
		const n = 12
		ends, dones, isDone := [][3]int64{read}, make([]func(), n), make([]bool, n+1)
		for i := range n {
			var records []kafka.Record
			for range 1 + random.IntN(4) {
				p := random.Int32N(3)
				records = append(records, kafka.Record{Partition: p, Offset: read[p]})
				read[p]++
			}
			dones[i], ends = l.open(records), append(ends, read)
		}
		for _, i := range random.Perm(n) {
			dones[i]()
			isDone[i] = true
			if want := ends[slices.Index(isDone, false)]; committed != want {
				t.Fatalf("seed %d: committed %v, want %v", seed, committed, want)
			}
		}
	}
}
