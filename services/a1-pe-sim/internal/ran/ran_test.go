package ran

import (
	"errors"
	"slices"
	"testing"
)

func TestMissingCells(t *testing.T) {
	const here = `"latitude": 0, "longitude": 0`
	n := New(5, func(string, any) {})
	err := errors.Join(
		n.LoadCells([]byte(`{"cellList": [{"Cell": {"nodeId": "A", `+here+`}}]}`)),
		n.LoadUEs([]byte(`[{"id": 1, "cellId": "A", `+here+`}, {"id": 2, "cellId": "a", `+here+`}, {"id": 3, `+here+`}]`)),
	)
	if got := n.MissingCells(); err != nil || !slices.Equal(got, []string{"a"}) {
		t.Errorf("got %q, %v", got, err)
	}
}
