package pm

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// An Origin is what the file-ready event says about a file. What it leaves empty is taken from the file.
type Origin struct {
	SourceName         string `json:"sourceName"`
	ProductName        string `json:"productName"`
	VendorName         string `json:"vendorName"`
	StartEpochMicrosec int64  `json:"startEpochMicrosec"`
	LastEpochMicrosec  int64  `json:"lastEpochMicrosec"`
	TimeZoneOffset     string `json:"timeZoneOffset"`
}

// An envelope is what the file's header and footer say.
type envelope struct {
	sender, product, vendor string
	begin, end              timestamp
}

// A timestamp keeps its error, which matters only if the event has no time.
type timestamp struct {
	time time.Time
	err  error
}

// or returns given, unless that is 0.
func (m timestamp) or(given int64) (microseconds int64, _ error) {
	if given != 0 || m.time.IsZero() && m.err == nil {
		return given, nil
	}
	return m.time.UnixMicro(), m.err
}

// An entity is what one measData says of itself.
type entity struct {
	dn, label, version string
	period             int64
	hasPeriod          bool
	digest             uint64 // of its measurements
}

type eventHeader struct {
	Domain              string `json:"domain"`
	EventID             string `json:"eventId"`
	EventName           string `json:"eventName"`
	SourceName          string `json:"sourceName"`
	ReportingEntityName string `json:"reportingEntityName"`
	StartEpochMicrosec  int64  `json:"startEpochMicrosec"`
	LastEpochMicrosec   int64  `json:"lastEpochMicrosec"`
	TimeZoneOffset      string `json:"timeZoneOffset"`
}

type collectionHeader struct {
	GranularityPeriod int64  `json:"granularityPeriod"`
	UserName          string `json:"measuredEntityUserName"`
	DN                string `json:"measuredEntityDn"`
	SoftwareVersion   string `json:"measuredEntitySoftwareVersion"`
}

// headerSize is about the length of a report's head without the names in it.
const headerSize = 600

// finish gives each report its head and tail.
func (c *converter) finish(o Origin) (err error) {
	file := c.envelope
	h := eventHeader{Domain: "perf3gpp", TimeZoneOffset: o.TimeZoneOffset}
	h.EventName = fmt.Sprintf("perf3gpp_%s-%s_pmMeasResult", cmp.Or(o.ProductName, file.product), cmp.Or(o.VendorName, file.vendor))
	if h.StartEpochMicrosec, err = file.begin.or(o.StartEpochMicrosec); err != nil {
		return err
	}
	if h.LastEpochMicrosec, err = file.end.or(o.LastEpochMicrosec); err != nil {
		return err
	}
	if h.TimeZoneOffset == "" {
		h.TimeZoneOffset = file.begin.time.Format("-07:00")
	}
	size := 0
	for i, e := range c.entities {
		h.SourceName = cmp.Or(o.SourceName, file.sender, e.dn)
		collection := collectionHeader{e.period, e.label, cmp.Or(e.dn, file.sender), e.version}
		// The id follows from the content, so a consumer knows a report that it gets twice.
		h.EventID = uuid.NewSHA1(uuid.NameSpaceURL, fmt.Appendf(nil, "perf3gpp:%q %q %d %d %d %x",
			h.SourceName, collection.DN, h.StartEpochMicrosec, h.LastEpochMicrosec, i, e.digest)).String()
		common, _ := jsondoc.Encode(h)
		fields, _ := jsondoc.Encode(collection)
		r := &c.file.reports[i]
		r.head = `{"event":{"commonEventHeader":` + string(common) + `,"perf3gppFields":{"perf3gppFieldsVersion":"1.0","measDataCollection":` +
			strings.TrimSuffix(string(fields), "}") + `,"measInfoList":[`
		r.tail = "]}}}}"
		size += len(r.head)
		if size > maxHeaders {
			return errHeadersTooLarge
		}
	}
	return nil
}
