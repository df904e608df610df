// Package pmgen writes the measurement files of made-up gNBs, for load tests. Start with [Node.Write].
package pmgen

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"
)

// Period is the time that one file covers.
const Period = 15 * time.Minute

// A Node describes one file. Equal nodes give equal files.
type Node struct {
	Name  string
	Start time.Time
	// Size is about how many bytes of XML to write. A file has at least one object of each class.
	Size int64
	// TS28532 asks for that format instead of TS 32.435.
	TS28532 bool
	// Lists asks for measTypes and measResults instead of an element for each value.
	Lists bool
	Seed  uint64
}

// FileName returns the name that TS 32.432 gives the file.
func (n Node) FileName() string {
	return fmt.Sprintf("A%s-%s_%s.xml", n.Start.Format("20060102.1504-0700"), n.Start.Add(Period).Format("1504-0700"), n.Name)
}

// A class has measurements of TS 28.552, each also split into subcounters.
type class struct {
	name, parent string
	share        int64 // of the file, in percent
	subcounters  int
	measurements string
}

var classes = []class{
	{"NRCellDU", "GNBDUFunction=1", 40, 7, "RRU.PrbUsedDl RRU.PrbUsedUl RRU.PrbAvailDl RRU.PrbAvailUl DRB.UEThpDl DRB.UEThpUl DRB.AirIfDelayDl " +
		"DRB.RlcSduDelayDl DRB.MeanActiveUeDl TB.TotNbrDl TB.ErrTotNbrDl TB.TotNbrUl RACH.PreambleDedCell CARR.WBCQIDist CARR.PDSCHMCSDist"},
	{"NRCellCU", "GNBCUCPFunction=1", 25, 7, "RRC.ConnMean RRC.ConnMax RRC.ConnEstabAtt RRC.ConnEstabSucc RRC.ReEstabAtt DRB.EstabAtt DRB.EstabSucc " +
		"QF.EstabAttNbr QF.EstabSuccNbr SM.PDUSessionSetupReq SM.PDUSessionSetupSucc"},
	{"NRCellRelation", "GNBCUCPFunction=1,NRCellCU=1", 25, 1, "MM.HoPrepInterReq MM.HoPrepInterSucc MM.HoExeInterReq MM.HoExeInterSucc MM.HoExeIntraReq MM.HoExeIntraSucc"},
	{"EP_F1U", "GNBCUUPFunction=1", 10, 3, "DRB.F1UpacketLossRateUl DRB.PdcpF1DelayDl DRB.F1uPdcpSduVolumeDl DRB.F1uPdcpSduVolumeUl"},
}

func (c class) counters() (names []string) {
	for name := range strings.FieldsSeq(c.measurements) {
		names = append(names, name)
		for i := range c.subcounters {
			names = append(names, fmt.Sprintf("%s.%d", name, i+1))
		}
	}
	return names
}

// A writer counts what it writes, and remembers the first error.
type writer struct {
	*bufio.Writer
	n   int64
	err error
}

func (w *writer) put(b []byte) {
	_, w.err = w.Write(b) // bufio repeats an error
	w.n += int64(len(b))
}

func (w *writer) printf(format string, args ...any) { w.put(fmt.Appendf(nil, format, args...)) }

// Write writes the file.
func (n Node) Write(to io.Writer) error {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(n.Name))
	name, end := escaped.String(), n.Start.Add(Period).Format(time.RFC3339)
	root, namespace, version := "measCollecFile", "32_series/32.435#measCollec", "32.435 V10.0"
	sender, times, entity := `localDn="%s" elementType="gNB"`, "measCollec", "managedElement"
	if n.TS28532 {
		root, namespace, version = "measDataFile", "28_series/28.532#measData", "28.532 V16.0"
		sender, times, entity = `senderName="%s" senderType="gNB"`, "measData", "measEntity"
	}
	w := &writer{Writer: bufio.NewWriterSize(to, 64<<10)}
	w.printf("%s<%s xmlns=\"http://www.3gpp.org/ftp/specs/archive/%s\">\n", xml.Header, root, namespace)
	w.printf("  <fileHeader fileFormatVersion=%q vendorName=\"ricstack\">\n    <fileSender %s/>\n", version, fmt.Sprintf(sender, name))
	w.printf("    <%s beginTime=%q/>\n  </fileHeader>\n", times, n.Start.Format(time.RFC3339))
	w.printf("  <measData>\n    <%s localDn=\"ManagedElement=%s\" userLabel=\"%[2]s\" swVersion=\"1.0\"/>\n", entity, name)
	random := rand.New(rand.NewPCG(n.Seed, uint64(n.Start.Unix())))
	var share int64
	for _, c := range classes {
		counters := c.counters()
		w.printf("    <measInfo measInfoId=\"PM=1,PmGroup=%s\">\n      <job jobId=\"1\"/>\n", c.name)
		w.printf("      <granPeriod duration=\"PT900S\" endTime=%q/>\n      <repPeriod duration=\"PT900S\"/>\n", end)
		if n.Lists {
			w.printf("      <measTypes>%s</measTypes>\n", strings.Join(counters, " "))
		} else {
			for i, counter := range counters {
				w.printf("      <measType p=\"%d\">%s</measType>\n", i+1, counter)
			}
		}
		share += c.share
		var b []byte
		for i := 1; w.err == nil && (i == 1 || w.n < n.Size*share/100); i++ {
			b = fmt.Appendf(b[:0], "      <measValue measObjLdn=\"ManagedElement=%s,%s,%s=%d\">\n", name, c.parent, c.name, i)
			b = n.appendResults(b, counters, random)
			if random.IntN(100) == 0 {
				b = append(b, "        <suspect>true</suspect>\n"...)
			}
			b = append(b, "      </measValue>\n"...)
			w.put(b)
		}
		w.printf("    </measInfo>\n")
	}
	w.printf("  </measData>\n  <fileFooter>\n    <%s endTime=%q/>\n  </fileFooter>\n</%s>\n", times, end, root)
	return w.Flush()
}

func (n Node) appendResults(b []byte, counters []string, random *rand.Rand) []byte {
	if n.Lists {
		b = append(b, "        <measResults>"...)
		for _, counter := range counters {
			b = append(appendValue(b, counter, random), ' ')
		}
		return append(b[:len(b)-1], "</measResults>\n"...)
	}
	for i, counter := range counters {
		b = append(strconv.AppendInt(append(b, `        <r p="`...), int64(i+1), 10), `">`...)
		b = append(appendValue(b, counter, random), "</r>\n"...)
	}
	return b
}

// appendValue gives what real files have: many zeros, counts of any size, means, and distributions.
func appendValue(b []byte, counter string, random *rand.Rand) []byte {
	switch kind := random.IntN(100); {
	case strings.HasSuffix(counter, "Dist"):
		for range 16 {
			b = append(strconv.AppendInt(b, random.Int64N(500), 10), ',')
		}
		return b[:len(b)-1]
	case kind == 0:
		return append(b, "NIL"...)
	case kind < 40:
		return append(b, '0')
	case strings.Contains(counter, "Mean") || strings.Contains(counter, "Delay"):
		return strconv.AppendFloat(b, random.Float64()*100, 'f', 3, 64)
	}
	return strconv.AppendInt(b, random.Int64N(2<<random.IntN(24)), 10)
}
