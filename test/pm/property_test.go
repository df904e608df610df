package pm

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"flag"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) {
	// The command line is parsed later, and so can ask for another seed or more cases.
	_ = flag.Set("rapid.seed", "32435")
	_ = flag.Set("rapid.checks", "500")
	harness.Main(m)
}

var (
	nodes    = rapid.SampledFrom([]string{"O-DU-1", "O-DU-11", "Köln & Bonn"})
	classes  = rapid.SampledFrom([]string{"Cell", "CellCU", "Fünf"})
	counters = rapid.SampledFrom([]string{"a", "ab", "A", "b.1", "größe", `q"\`, "x<y"})
	word     = rapid.OneOf(rapid.StringMatching(`[0-9]{1,6}`), rapid.StringMatching(`[0-9.,NIL<>&"'\\é漢😀\]]{1,8}`))
	anyText  = rapid.OneOf(word, rapid.StringMatching(`[ \t\n\r0-9a<&]{0,5}`))
)

// A scribe writes a random file in one of the many ways that XML allows.
type scribe struct {
	*rapid.T
	bytes.Buffer
	prefix, gap, quote string
}

func (s *scribe) upTo(n int) int { return rapid.IntRange(0, n).Draw(s.T, "n") }

func (s *scribe) open(name string, attrs ...string) {
	s.WriteString(s.gap + "<" + s.prefix + name)
	for i := 0; i < len(attrs); i += 2 {
		s.WriteString(" " + attrs[i] + "=" + s.quote)
		_ = xml.EscapeText(s, []byte(attrs[i+1]))
		s.WriteString(s.quote)
	}
	s.WriteString(">")
}

func (s *scribe) close(name string) { s.WriteString("</" + s.prefix + name + ">") }

func (s *scribe) leaf(name, text string, attrs ...string) {
	s.open(name, attrs...)
	switch way := s.upTo(12); {
	case text == "" && way < 6:
		s.Truncate(s.Len() - 1)
		s.WriteString("/>")
		return
	case way == 11 && !strings.Contains(text, "]]>"):
		s.WriteString("<![CDATA[" + text + "]]>")
	case way == 10:
		s.WriteString("<!-- <r> -->")
		fallthrough
	default:
		_ = xml.EscapeText(s, []byte(text))
	}
	s.close(name)
}

func drawFile(t *rapid.T) []byte {
	s := &scribe{
		T: t, prefix: rapid.SampledFrom([]string{"", "pm:"}).Draw(t, "prefix"),
		gap: rapid.SampledFrom([]string{"", "\n  ", "\r\n\t"}).Draw(t, "gap"), quote: rapid.SampledFrom([]string{`"`, "'"}).Draw(t, "quote"),
	}
	root, sender, times, entity := "measCollecFile", "localDn", "measCollec", "managedElement"
	if s.upTo(1) == 1 {
		root, sender, times, entity = "measDataFile", "senderName", "measData", "measEntity"
	}
	s.open(root, "xmlns:pm", "urn:pm")
	s.open("fileHeader", "vendorName", anyText.Draw(t, "vendor"))
	s.leaf("fileSender", "", sender, nodes.Draw(t, "sender"))
	s.leaf(times, "", "beginTime", "2024-02-29T23:45:00"+rapid.SampledFrom([]string{"Z", "+05:30", ".5-08:00"}).Draw(t, "zone"))
	s.close("fileHeader")
	for range 1 + s.upTo(2) {
		s.open("measData")
		s.leaf(entity, "", "localDn", rapid.SampledFrom([]string{"", "ME=1", "ME=12"}).Draw(t, "dn"), "userLabel", anyText.Draw(t, "label"))
		for range s.upTo(4) {
			s.measInfo()
		}
		s.close("measData")
	}
	s.open("fileFooter")
	s.leaf(times, "", "endTime", "2024-03-01T00:00:00Z")
	s.close("fileFooter")
	s.close(root)
	return s.Bytes()
}

func (s *scribe) measInfo() {
	t := s.T
	s.open("measInfo", "measInfoId", anyText.Draw(t, "id"))
	s.leaf("granPeriod", "", "duration", rapid.SampledFrom([]string{"PT900S", "PT5M", "PT1H"}).Draw(t, "period"))
	ps := rapid.SliceOfNDistinct(rapid.IntRange(1, 14), 0, 12, rapid.ID).Draw(t, "ps")
	if s.upTo(2) == 0 {
		s.leaf("measTypes", strings.Join(rapid.SliceOfN(counters, len(ps), len(ps)).Draw(t, "types"), " \n"))
		for i := range ps {
			ps[i] = i + 1
		}
	} else {
		for _, p := range ps {
			s.leaf("measType", counters.Draw(t, "type"), "p", fmt.Sprint(p))
		}
	}
	for range s.upTo(4) {
		s.open("measValue", "measObjLdn", fmt.Sprintf("%s%s=%d", strings.Repeat("ME=1,", s.upTo(1)), classes.Draw(t, "class"), s.upTo(12)))
		if s.upTo(2) == 0 {
			s.leaf("measResults", strings.Join(rapid.SliceOfN(word, len(ps), len(ps)).Draw(t, "values"), " "))
		} else {
			for _, p := range rapid.Permutation(ps).Draw(t, "order")[s.upTo(len(ps)):] {
				s.leaf("r", anyText.Draw(t, "value"), "p", fmt.Sprint(p))
			}
		}
		if flag := rapid.SampledFrom([]string{"", "true", "false", "1", " 0 "}).Draw(t, "suspect"); flag != "" {
			s.leaf("suspect", flag)
		}
		s.close("measValue")
	}
	s.close("measInfo")
}

var filters = rapid.Custom(func(t *rapid.T) *pm.Filter {
	spec := rapid.Custom(func(t *rapid.T) pm.TypeSpec {
		return pm.TypeSpec{Class: classes.Draw(t, "class"), MeasTypes: rapid.SliceOfN(counters, 0, 3).Draw(t, "types")}
	})
	some := func(g *rapid.Generator[string]) []string {
		return rapid.OneOf(rapid.Just([]string(nil)), rapid.SliceOfN(g, 0, 2)).Draw(t, "entries")
	}
	return &pm.Filter{
		SourceNames: some(nodes), MeasuredEntities: some(rapid.SampledFrom([]string{"ME=1", "12", "DU"})),
		MeasObjInstIDs: some(rapid.SampledFrom([]string{"=1", "Cell", "CU=", "ME"})), MeasTypeSpecs: rapid.SliceOfN(spec, 0, 3).Draw(t, "specs"),
	}
})

var eventID = regexp.MustCompile(`"eventId":"[-0-9a-f]{36}"`)

func wantSameJSON(t rapid.TB, want, got []byte) {
	t.Helper()
	var values [2]any
	for i, text := range [][]byte{want, got} {
		if err := json.Unmarshal(eventID.ReplaceAll(text, []byte(`"eventId":""`)), &values[i]); err != nil && len(text) > 0 {
			t.Fatalf("%v in %s", err, text)
		}
	}
	if diff := cmp.Diff(values[0], values[1]); diff != "" {
		t.Fatalf("-baseline +ours:\n%s", diff)
	}
}

func TestConversionEqualsTheBaseline(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := drawFile(t)
		want, err := plainConvert(text)
		if err != nil {
			t.Fatalf("the baseline: %v in %s", err, text)
		}
		var input io.Reader = bytes.NewReader(text)
		if rapid.Bool().Draw(t, "trickle") {
			input = iotest.OneByteReader(input)
		}
		file, err := pm.Convert(input, pm.Origin{})
		if err != nil || file.Len() != len(want) {
			t.Fatalf("%v in %s", err, text)
		}
		defer file.Close()
		for i := range want {
			got, _ := io.ReadAll(file.JSON(i))
			wantSameJSON(t, want[i], got)
		}
	})
}

func TestFilteringEqualsTheBaseline(t *testing.T) {
	matches := 0
	rapid.Check(t, func(t *rapid.T) {
		reports, err := plainConvert(drawFile(t))
		if err != nil {
			t.Fatal(err)
		}
		for _, text := range reports {
			if rapid.Bool().Draw(t, "as a person's tool writes it") {
				var v any
				_ = json.Unmarshal(text, &v)
				text, _ = json.MarshalIndent(v, "", " ") // also sorts the members
			}
			report, err := pm.ParseReport(text)
			if err != nil {
				t.Fatalf("%v in %s", err, text)
			}
			for range 3 {
				jobs := rapid.SliceOfN(filters, 1, 4).Draw(t, "filters")
				want, _ := plainFilter(text, jobs...)
				got, matched := report.Select(nil, jobs...)
				wantSameJSON(t, want, got)
				if matched != (want != nil) {
					t.Fatalf("matched is %v for %s", matched, want)
				}
				if matched {
					matches++
				}
			}
		}
	})
	if matches < 100 {
		t.Errorf("only %d cases selected anything", matches)
	}
}
