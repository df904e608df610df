package pm_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
)

const (
	declaration = `<?xml version="1.0" encoding="UTF-8"?>`
	clean       = declaration + `
<measCollecFile xmlns="urn:32.435">
  <fileHeader vendorName="Acme">
    <fileSender localDn="gNB-7" elementType="gNB"/>
    <measCollec beginTime="2024-05-15T07:00:00+0100"/>
  </fileHeader>
  <measData>
    <managedElement userLabel="Köln Süd"/>
    <measInfo measInfoId="cells">
      <granPeriod duration="PT15M" endTime="2024-05-15T07:15:00+0100"/>
      <measType p="7">drops</measType>
      <measType p="2">calls</measType>
      <measValue measObjLdn="ME=1,Cell=1">
        <r p="2">0.000000</r>
        <r p="7"> </r>
        <suspect>true</suspect>
      </measValue>
    </measInfo>
    <measInfo>
      <measTypes>rx
        tx</measTypes>
      <measValue measObjLdn="Port=1"><measResults> 86,87,2,100,3 NIL </measResults></measValue>
    </measInfo>
  </measData>
  <fileFooter><measCollec endTime="2024-05-15T06:15:00Z"/></fileFooter>
</measCollecFile>`
	cleanReport = `{"event":{"commonEventHeader":{"domain":"perf3gpp","eventId":"ID","eventName":"perf3gpp_gNB-Acme_pmMeasResult",` +
		`"sourceName":"gNB-7","reportingEntityName":"","startEpochMicrosec":1715752800000000,"lastEpochMicrosec":1715753700000000,` +
		`"timeZoneOffset":"+01:00"},"perf3gppFields":{"perf3gppFieldsVersion":"1.0","measDataCollection":{"granularityPeriod":900,` +
		`"measuredEntityUserName":"Köln Süd","measuredEntityDn":"gNB-7","measuredEntitySoftwareVersion":"","measInfoList":[` +
		`{"measInfoId":{"sMeasInfoId":"cells"},"measTypes":{"sMeasTypesList":["calls","drops"]},"measValuesList":[` +
		`{"measObjInstId":"ME=1,Cell=1","suspectFlag":"true","measResults":[{"p":1,"sValue":"0.000000"},{"p":2,"sValue":" "}]}]},` +
		`{"measInfoId":{"sMeasInfoId":""},"measTypes":{"sMeasTypesList":["rx","tx"]},"measValuesList":[` +
		`{"measObjInstId":"Port=1","suspectFlag":"false","measResults":[{"p":1,"sValue":"86,87,2,100,3"},{"p":2,"sValue":"NIL"}]}]}]}}}}`
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func edit(text string, pairs ...string) string {
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			panic("nothing to replace: " + pairs[i])
		}
		text = strings.ReplaceAll(text, pairs[i], pairs[i+1])
	}
	return text
}

func zip(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return out.String()
}

func open(r io.Reader) (string, error) {
	file, err := pm.Open(r)
	if err != nil {
		return "", err
	}
	defer file.Close()
	var reports []string
	for i := range file.Len() {
		reports = append(reports, string(must(io.ReadAll(file.JSON(i)))))
	}
	return strings.Join(reports, "\n"), nil
}

var uuid = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)

func TestConvertEquivalentFiles(t *testing.T) {
	want := must(open(strings.NewReader(clean)))
	if got := uuid.ReplaceAllString(want, "ID"); got != cleanReport {
		t.Fatalf("got  %s\nwant %s", got, cleanReport)
	}
	in := func(enc encoding.Encoding, name string) string {
		return must(enc.NewEncoder().String(edit(clean, "UTF-8", name)))
	}
	for name, text := range map[string]string{
		"BOM":                 "\uFEFF" + clean,
		"BOM over a lie":      "\uFEFF" + edit(clean, "UTF-8", "ISO-8859-1"),
		"UTF-16LE":            in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"),
		"UTF-16BE, no BOM":    in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-8"),
		"UTF-32":              in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"),
		"ISO-8859-1":          in(charmap.ISO8859_1, "iso-8859-1"),
		"late declaration":    "<!-- c -->\n<?xml-stylesheet href='a.xsl'?>" + in(charmap.Windows1252, "cp1252"),
		"CRLF":                edit(clean, "\n", "\r\n"),
		"gzip":                zip(clean),
		"gzip in two members": zip(clean[:300]) + zip(clean[300:]),
		"prefixes":            regexp.MustCompile(`<(/?)([a-z])`).ReplaceAllString(clean, "<${1}ns2:$2"),
		"CDATA and comments":  edit(clean, "0.000000", "0<!-- x -->.<![CDATA[000]]>000", "drops", "\n<![CDATA[drops]]> "),
		"references":          edit(clean, "ö", "&#xF6;", "ü", "&#252;", "NIL", "N&#73;L"),
		"entities":            edit(clean, declaration, `<!DOCTYPE m SYSTEM "m.dtd" [<!-- ]> --><!ENTITY a 'ME=1'><!ENTITY b "&a;,Cell">]>`, "ME=1,Cell", "&b;"),
		"loose tags":          edit(clean, `<r p="2">`, "<r x='>' p = ' +02 '\n>", "</r>", "</r >", ">true<", "> 1 <"),
		"unknown elements":    edit(clean, "<suspect>", "<exceptionCode><r p='9'/></exceptionCode><suspect>") + "\n<!-- end -->\n",
		"TS 28.532": edit(clean, "measCollecFile", "measDataFile", "<measCollec ", "<measData ", "managedElement", "measEntity",
			"localDn", "senderName", "elementType", "senderType"),
		"the report itself, indented": func() string {
			var out bytes.Buffer
			must(0, json.Indent(&out, []byte(want), "", "\t"))
			return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(out.String()))
		}(),
	} {
		for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text)), iotest.DataErrReader(strings.NewReader(text))} {
			if got, err := open(r); got != want {
				t.Errorf("%s: %v\n%s", name, err, got)
			}
		}
	}
}

func TestConvertPrefersEventToFile(t *testing.T) {
	origin := pm.Origin{SourceName: "O-DU-1", ProductName: "gnb", VendorName: "V", StartEpochMicrosec: 5, TimeZoneOffset: "UTC+05.30"}
	file := must(pm.Convert(strings.NewReader(edit(clean, "2024-05-15T07:00:00+0100", "never")), origin))
	defer file.Close()
	const want = `"eventName":"perf3gpp_gnb-V_pmMeasResult","sourceName":"O-DU-1","reportingEntityName":"",` +
		`"startEpochMicrosec":5,"lastEpochMicrosec":1715753700000000,"timeZoneOffset":"UTC+05.30"`
	if got := string(must(io.ReadAll(file.JSON(0)))); !strings.Contains(got, want) {
		t.Error(got)
	}
}

func TestConvertTruncatedFile(t *testing.T) {
	position := regexp.MustCompile(`line \d+, column \d+.*truncated`)
	for _, text := range []string{clean, cleanReport, zip(clean)} {
		for n := 1; n < len(text); n++ {
			_, err := open(strings.NewReader(text[:n]))
			midCharacter := text == cleanReport && text[n-1] >= 0xC0
			if err == nil || n > 10 && !midCharacter && !position.MatchString(err.Error()) {
				t.Fatalf("cut after %q: %v", text[max(0, n-20):n], err)
			}
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	laughs := `<!ENTITY e0 "ha">`
	for i := range 10 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	withEntities := func(declarations, use string) string {
		return edit(clean, declaration, "<!DOCTYPE m ["+declarations+"]>", "NIL", use)
	}
	for want, text := range map[string]string{
		"the file is empty":                        "",
		"neither a 3GPP":                           "a,b\n1,2\n",
		"the root element is <html>":               "<html></html>",
		"not a PM report":                          `{"event": {}}`,
		"line 15, column 18: a result has p=3":     edit(clean, `<r p="7"> </r>`, `<r p="3">&#32;</r>`),
		"line 15, column 23: a result has p=3":     edit(clean, `<r p="7">`, `<r p="3">`),
		"two counters of one measInfo have p=2":    edit(clean, `<measType p="7">`, `<measType p="2">`),
		"<r> needs a number":                       edit(clean, `<r p="7">`, `<r>`),
		"1 values for 2 counters":                  edit(clean, "NIL", ""),
		"3 values for 2 counters":                  edit(clean, "NIL", "1 2"),
		"<suspect> must be true or false":          edit(clean, ">true<", ">maybe<"),
		"<suspect> is closed by </r>":              edit(clean, "</suspect>", "</r>"),
		`duration "15" is not a period`:            edit(clean, "PT15M", "15"),
		`beginTime "today" is not a time`:          edit(clean, "2024-05-15T07:00:00+0100", "today"),
		"0xF6 is not UTF-8":                        edit(clean, "ö", "\xF6"),
		`the encoding "klingon" is unknown`:        edit(clean, "UTF-8", "klingon"),
		"&nbsp; is not declared":                   edit(clean, "NIL", "&nbsp;"),
		"&x; is external":                          withEntities(`<!ENTITY x SYSTEM "convert_test.go">`, "&x;"),
		"&loop; expands too far":                   withEntities(`<!ENTITY loop "&loop;">`, "&loop;"),
		"expands too far":                          withEntities(laughs, "&e10;"),
		"more after the root element":              clean + "<measCollecFile/>",
		"nested more than 200":                     edit(clean, "<suspect>", strings.Repeat("<a>", 300)),
		"longer than 4 MiB":                        edit(clean, "NIL", strings.Repeat("9", 5<<20)),
		"checksum":                                 zip(clean)[:len(zip(clean))-8] + "12345678",
		"expands past 64 MiB and more than 500":    zip("<measCollecFile>") + strings.Repeat(zip(strings.Repeat(" ", 1<<20)), 80),
		"measInfoList/0: \"ME=1,Cell=1\" has a re": edit(cleanReport, `"p":2,"sValue":" "`, `"p":3,"sValue":" "`),
		"measValuesList/0/measResults/0: a result": edit(cleanReport, `"p":1,`, `"p":0,`),
	} {
		_, err := open(strings.NewReader(text))
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, pm.ErrTooLarge) != strings.Contains(want, "64 MiB") {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestPartsHaveEveryRowOnce(t *testing.T) {
	var text bytes.Buffer
	must(0, pmgen.Node{Name: "n", Start: time.Unix(0, 0), Size: 700e3, Lists: true}.Write(&text))
	file := must(pm.Convert(&text, pm.Origin{}))
	defer file.Close()
	var got []pm.Row
	parts := 0
	for part, err := range file.Parts(0) {
		got, parts = slices.AppendSeq(got, must(part, err).Rows(&pm.Filter{})), parts+1
	}
	if want := slices.Collect(must(file.Report(0)).Rows(&pm.Filter{})); parts < 3 || !slices.Equal(got, want) {
		t.Errorf("%d parts have %d rows, and the whole has %d", parts, len(got), len(want))
	}
}

func TestPeriod(t *testing.T) {
	for name, want := range map[string]string{
		"A20220418.1900+0200-1915+0200_n.xml":          "04-18 17:00 04-18 17:15",
		"A20220418.1900-0500-1915-0500_a=1,b=2.xml":    "04-19 00:00 04-19 00:15",
		"A20220418.2345-0000_1234.xml":                 "04-18 23:45 04-19 00:00",
		"A20220418.2345-2400_n.xml":                    "04-18 23:45 04-19 00:00",
		"A20230515.0700_0100-0715_0100_GNODEB-0.xml":   "05-15 06:00 05-15 06:15",
		"C20220418.2315+0200-20220420.2330+0200_n.xml": "04-18 21:15 04-20 21:30",
		"A20221318.1900-1915_n.xml":                    "",
		"report.json":                                  "",
	} {
		got := ""
		if start, end, ok := pm.Period(name); ok {
			got = start.UTC().Format("01-02 15:04 ") + end.UTC().Format("01-02 15:04")
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

// Whatever is accepted must give valid JSON, also after filtering.
func FuzzOpen(f *testing.F) {
	for _, seed := range []string{clean, cleanReport, foreignReport, edit(clean, declaration, `<!DOCTYPE m [<!ENTITY a "1">]>`, "NIL", "&a;<![CDATA[x]]>")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := pm.Open(strings.NewReader(text))
		if err != nil {
			return
		}
		defer file.Close()
		for i := range file.Len() {
			report := must(file.Report(i))
			whole := must(io.ReadAll(file.JSON(i)))
			selected, matched := report.Select(nil, &pm.Filter{})
			if rows := slices.Collect(report.Rows(&pm.Filter{})); !json.Valid(whole) || matched != json.Valid(selected) || matched != (len(rows) > 0) {
				t.Fatalf("%s\nwas filtered to\n%s", whole, selected)
			}
		}
	})
}
