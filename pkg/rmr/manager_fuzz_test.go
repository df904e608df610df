package rmr_test

import (
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/rmr"
)

// The address in a request goes into route tables, where it must stay one member of one record.
func FuzzManagerMessages(f *testing.F) {
	for _, seed := range []string{"xapp:4560 ts=1\n\x00", "[::1]:4560", "OK 7", "ERR <id-missing> bad record"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, payload string) {
		m := &rmr.Message{Src: "xapp:4561", Payload: []byte(payload)}
		if state, err := rmr.ParseTableState(m); err == nil && (state.Refusal != "") != strings.HasPrefix(strings.TrimLeft(payload, "\x00\r\n "), "ERR") {
			t.Errorf("got %+v", state)
		}
		request, err := rmr.ParseTableRequest(m)
		if err != nil {
			return
		}
		record := "mse|1000|-1|" + request.Process + "\n"
		table, err := rmr.ParseTable([]byte("newrt|start\n" + record + "newrt|end\n"))
		if err != nil {
			t.Fatalf("%q: %v", request.Process, err)
		}
		if text, _ := table.Format("1"); !strings.Contains(string(text), record) {
			t.Errorf("%q became %q", request.Process, text)
		}
	})
}
