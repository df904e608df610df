package report

import (
	"fmt"
	"testing"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

func TestRanges(t *testing.T) {
	seen := map[string]bool{}
	for i := range 1000 {
		seen[parseRange("[[1-4]]").value(i)] = true
	}
	if fmt.Sprint(seen) != "map[1:true 2:true 3:true]" {
		t.Errorf("[[1-4]] gave %v", seen)
	}
	for text, want := range map[string]string{"[[200->500]]": "500", "[[10->1]]": "1", "[[-999999999999999999->999999999999999999]]": "999999999999999999"} {
		for _, number := range []int{62, 63, 64, 1e6} {
			if got := parseRange(text).value(number); got != want {
				t.Errorf("report %d of %s has %s", number, text, got)
			}
		}
	}
}

func FuzzTemplate(f *testing.F) {
	f.Add(fmt.Sprintf(builtIn, "[[1-2]]", "[[-3->-9]]"), uint8(3))
	f.Fuzz(func(t *testing.T, text string, number uint8) {
		if template, err := ParseTemplate([]byte(text)); err == nil {
			event, values := template.render(reading{cell: "A", number: int(number)})
			if _, err := jsondoc.Encode(event); err != nil || values[len(values)-2].Map["value"] != "A" {
				t.Errorf("got %v, %v", values, err)
			}
		}
	})
}

func FuzzNode(f *testing.F) {
	f.Add("! a\nvesHost: [::1]\nrepPeriod=90\nvnfName=")
	f.Fuzz(func(t *testing.T, text string) {
		if node, err := parseNode([]byte(text)); err == nil && (node.Period <= 0 || node.Name == "") {
			t.Errorf("got %+v", node)
		}
	})
}
