package typeversion_test

import (
	"slices"
	"testing"

	"github.com/ricstack/ricstack/pkg/typeversion"
)

func TestSplit(t *testing.T) {
	if name, v, ok := typeversion.Split("STD_QoS_1.20.3"); name != "STD_QoS" || v != (typeversion.Version{Major: 1, Minor: 20, Patch: 3}) || !ok {
		t.Errorf("got %s, %v, %v", name, v, ok)
	}
	for _, id := range []string{"", "20008", "1.0.0", "a_b", "a_1.0", "a_1.0.0.0", "a_1.-1.0", "a_1.0.0_x"} {
		if name, _, ok := typeversion.Split(id); name != id || ok {
			t.Errorf("%q was taken for a version of %q", id, name)
		}
	}
}

func TestServes(t *testing.T) {
	wanted, _ := typeversion.Parse("1.2.9")
	for text, serves := range map[string]bool{"1.2.0": true, "1.10.0": true, "1.1.99": false, "2.2.9": false} {
		if v, _ := typeversion.Parse(text); v.Serves(wanted) != serves {
			t.Errorf("%s: want %v", text, serves)
		}
	}
}

func TestCompareIDs(t *testing.T) {
	if ids := []string{"a", "a_1.9.0", "a_1.9.1", "a_1.10.0", "a_2.0.0", "b_0.0.1"}; !slices.IsSortedFunc(ids, typeversion.CompareIDs) {
		t.Errorf("got %v", slices.SortedFunc(slices.Values(ids), typeversion.CompareIDs))
	}
}
