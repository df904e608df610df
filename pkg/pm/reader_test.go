package pm_test

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
)

func TestReaderReuse(t *testing.T) {
	generated := func(size int64) string {
		var xml bytes.Buffer
		must(0, pmgen.Node{Name: "gNB-1", Start: time.Unix(0, 0), Size: size}.Write(&xml))
		file := must(pm.Convert(&xml, pm.Origin{}))
		defer file.Close()
		return string(must(io.ReadAll(file.JSON(0))))
	}
	medium := generated(200e3)
	var reader pm.Reader
	for i, text := range []string{medium, foreignReport, generated(2e6), " " + strings.ReplaceAll(medium, "},{", "}, {"), medium} {
		report, size, err := reader.Read(strings.NewReader(text))
		if err != nil || size != len(text) {
			t.Fatalf("report %d: read %d of %d bytes: %v", i, size, len(text), err)
		}
		want := slices.Collect(must(pm.ParseReport([]byte(text))).Rows(&pm.Filter{}))
		if got := slices.Collect(report.Rows(&pm.Filter{})); len(got) == 0 || !slices.Equal(got, want) {
			t.Errorf("report %d: its %d rows differ from the %d of a fresh parse", i, len(got), len(want))
		}
		if _, _, err := reader.Read(strings.NewReader(text[:len(text)/2])); err == nil {
			t.Errorf("half of report %d was taken", i)
		}
	}
}
