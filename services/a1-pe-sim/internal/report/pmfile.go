package report

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/ves"
)

// A sample is one report, as a file has it.
type sample struct {
	at       time.Time
	interval Seconds
	counters []counter
}

type counter struct{ name, value string }

func newSample(at time.Time, interval Seconds, values []ves.NamedMap) sample {
	s := sample{at: at, interval: interval}
	for _, m := range values {
		if m.Name == identifier {
			continue
		}
		value, single := m.Map["value"]
		if !single || len(m.Map) > 1 || m.Name == trafficModel {
			var pairs []string
			for _, key := range slices.Sorted(maps.Keys(m.Map)) {
				pairs = append(pairs, key+":"+m.Map[key])
			}
			value = strings.Join(pairs, ",")
		}
		s.counters = append(s.counters, counter{m.Name, value})
	}
	return s
}

// size is roughly the bytes of the sample's XML.
func (s sample) size() int {
	size := 256
	for _, c := range s.counters {
		size += 48 + len(c.name) + len(c.value)
	}
	return size
}

// A span is the times in a file's name, in seconds since 1970.
type span struct{ begin, end int64 }

// name follows 3GPP TS 32.432. Files of one span are told apart by a running count.
func (s span) name(count int) string {
	const layout = "20060102.1504-0700"
	name := "C" + time.Unix(s.begin, 0).Format(layout) + "-" + time.Unix(s.end, 0).Format(layout) + "_DomainId"
	if count > 0 {
		name += "_-_" + strconv.Itoa(count)
	}
	return name + ".xml.gz"
}

// A pmFile has at least one sample.
type pmFile struct {
	cell    string
	node    Node
	samples []sample
}

func (f pmFile) times() (begin, end time.Time) {
	return f.samples[0].at, f.samples[len(f.samples)-1].at
}

func (f pmFile) span() span {
	begin, end := f.times()
	return span{begin.Truncate(5 * time.Minute).Unix(), end.Truncate(5 * time.Minute).Unix()}
}

// encode writes a gzipped measCollecFile of 3GPP TS 32.435.
func (f pmFile) encode() []byte {
	var out bytes.Buffer
	zipped := gzip.NewWriter(&out)
	write := func(format string, args ...any) { _, _ = fmt.Fprintf(zipped, format, args...) } // a buffer takes everything
	begin, end := f.times()
	write(xml.Header+`<measCollecFile xmlns="http://www.3gpp.org/ftp/specs/archive/32_series/32.435#measCollec">
  <fileHeader fileFormatVersion="32.435 V7.0" vendorName="Samsung">
    <fileSender elementType="ORAN"/>
    <measCollec beginTime="%s"/>
  </fileHeader>
  <measData>
    <managedElement userLabel="ORAN PE Sim"/>
`, begin.Format(time.RFC3339))
	for i, s := range f.samples {
		write(`    <measInfo measInfoId="measInfo%d">
      <job jobId="%s"/>
      <granPeriod duration="%s" endTime="%s"/>
      <repPeriod duration="%s"/>
`, i+1, escape(f.cell), duration(s.interval), s.at.Format(time.RFC3339), duration(f.node.Period))
		for p, c := range s.counters {
			write("      <measType p=\"%d\">%s</measType>\n", p+1, escape(c.name))
		}
		write("      <measValue measObjLdn=\"%s\">\n", escape(f.cell))
		for p, c := range s.counters {
			write("        <r p=\"%d\">%s</r>\n", p+1, escape(c.value))
		}
		write("      </measValue>\n    </measInfo>\n")
	}
	write(`  </measData>
  <fileFooter>
    <measCollec endTime="%s"/>
  </fileFooter>
</measCollecFile>
`, end.Format(time.RFC3339))
	_ = zipped.Close()
	return out.Bytes()
}

func escape(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text))
	return out.String()
}

// duration rounds up, since the format has whole seconds.
func duration(s Seconds) string { return fmt.Sprintf("PT%.0fS", math.Ceil(time.Duration(s).Seconds())) }

func (f pmFile) announcement(name, location string) ves.Envelope {
	begin, end := f.times()
	micros := func(t time.Time) json.Number { return json.Number(strconv.FormatInt(t.UnixMicro(), 10)) }
	return ves.Envelope{Event: ves.Event{
		Header: ves.Header{
			Version: "4.0.1", ListenerVersion: "7.0.1", Domain: "notification", Priority: "Normal",
			EventID: "FileReady_" + name, EventName: "stndDefined-PE-Samsung-Notification",
			SourceID: f.node.ID, SourceName: f.node.Name, ReportingEntityName: f.node.Name,
			StartEpochMicrosec: micros(begin), LastEpochMicrosec: micros(end), TimeZoneOffset: end.Format("UTC-07:00"),
		},
		Notification: &ves.Notification{
			Version: "2.0", ChangeIdentifier: "PM_MEAS_FILES", ChangeType: "FileReady",
			Maps: []ves.NamedMap{{Name: name, Map: map[string]string{
				"location": location, "compression": "gzip", "fileFormatType": "org.3GPP.32.435#measCollec", "fileFormatVersion": "V10",
			}}},
		},
	}}
}
