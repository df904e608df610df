// Package event reads the VES events with which nodes announce their files.
package event

import (
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// maxField bounds what is copied from an event into others.
const maxField = 4096

// Collected is the event that says that a node's file is in the store.
type Collected struct {
	pm.Origin
	// Name is "<sourceName>/<file name>".
	Name              string `json:"name"`
	Compression       string `json:"compression"`
	FileFormatType    string `json:"fileFormatType"`
	FileFormatVersion string `json:"fileFormatVersion"`
	ChangeIdentifier  string `json:"changeIdentifier"`
	Bucket            string `json:"objectStoreBucket,omitempty"`
}

// A File is one that a node has announced.
type File struct {
	Collected
	// Location may hold a password.
	Location string
}

const measurements = "PM_MEAS_FILES"

type ves struct {
	Header struct {
		SourceName     string `json:"sourceName"`
		EventName      string `json:"eventName"`
		Start          epoch  `json:"startEpochMicrosec"`
		Last           epoch  `json:"lastEpochMicrosec"`
		TimeZoneOffset string `json:"timeZoneOffset"`
	} `json:"commonEventHeader"`
	Notification struct {
		ChangeType       string `json:"changeType"`
		ChangeIdentifier string `json:"changeIdentifier"`
		Files            []struct {
			Name    string `json:"name"`
			HashMap struct {
				Location, Compression, FileFormatType string
				FileFormatVersion                     jsondoc.ID
			} `json:"hashMap"`
		} `json:"arrayOfNamedHashMap"`
	} `json:"notificationFields"`
	Standard struct {
		Data struct {
			NotificationType string                                                                     `json:"notificationType"`
			Files            []struct{ FileLocation, FileCompression, FileFormat, FileDataType string } `json:"fileInfoList"`
		} `json:"data"`
	} `json:"stndDefinedFields"`
}

// An epoch is written by some nodes as a string, or with an exponent. One that is no number counts as
// absent, since the file has the same times.
type epoch int64

func (e *epoch) UnmarshalJSON(data []byte) error {
	if n, err := strconv.ParseFloat(strings.Trim(string(data), `"`), 64); err == nil && n >= 0 && n < 1<<63 {
		*e = epoch(n)
	}
	return nil
}

// ParseFileReady returns the measurement files that an event, or a list of events, announces. Events
// about anything else have none.
func ParseFileReady(value []byte) (files []File, _ error) {
	var message struct {
		Event *ves  `json:"event"`
		List  []ves `json:"eventList"`
	}
	if err := decode(value, &message); err != nil {
		return nil, err
	}
	if message.Event != nil {
		message.List = append(message.List, *message.Event)
	}
	if message.List == nil {
		return nil, errors.New("/event: missing")
	}
	for _, e := range message.List {
		for _, f := range e.files() {
			if f.SourceName == "" {
				return nil, errors.New("/event/commonEventHeader/sourceName: missing")
			}
			if err := f.check(); err != nil {
				return nil, err
			}
			files = append(files, f)
		}
	}
	return files, nil
}

// ParseCollected reads what [Collected] is written as.
func ParseCollected(value []byte) (c Collected, _ error) {
	if err := decode(value, &c); err != nil {
		return c, err
	}
	if c.Name == "" {
		return c, errors.New("/name: missing")
	}
	if c.SourceName == "" {
		c.SourceName, _, _ = strings.Cut(c.Name, "/")
	}
	return c, c.check()
}

func decode(value []byte, v any) error {
	text, err := textfile.ToUTF8(value)
	if err != nil {
		return err
	}
	return jsondoc.Decode(text, v)
}

func (c Collected) check() error {
	for _, text := range []string{
		c.Name, c.SourceName, c.ProductName, c.VendorName, c.TimeZoneOffset, c.Compression, c.FileFormatType, c.FileFormatVersion,
	} {
		if len(text) > maxField {
			return fmt.Errorf("a name in the event is longer than %d bytes", maxField)
		}
	}
	return nil
}

func (e ves) files() (files []File) {
	h := e.Header
	// The name has the form Notification_PRODUCT-VENDOR_FileReady. The padding is for one that has not.
	parts := append(strings.Split(strings.ReplaceAll(h.EventName, "-", "_"), "_"), "", "")
	add := func(name, location string, c Collected) {
		c.Origin = pm.Origin{
			SourceName: h.SourceName, ProductName: parts[1], VendorName: parts[2],
			StartEpochMicrosec: int64(h.Start), LastEpochMicrosec: int64(h.Last), TimeZoneOffset: h.TimeZoneOffset,
		}
		location = strings.TrimSpace(location)
		if name == "" {
			name = lastSegment(location)
		}
		c.Name = h.SourceName + "/" + name
		c.ChangeIdentifier = measurements
		files = append(files, File{c, location})
	}
	if n := e.Notification; absentOr(n.ChangeType, "FileReady") && absentOr(n.ChangeIdentifier, measurements) {
		for _, f := range n.Files {
			m := f.HashMap
			add(f.Name, m.Location, Collected{Compression: m.Compression, FileFormatType: m.FileFormatType, FileFormatVersion: string(m.FileFormatVersion)})
		}
	}
	if data := e.Standard.Data; absentOr(data.NotificationType, "notifyFileReady") {
		for _, f := range data.Files {
			if absentOr(f.FileDataType, "Performance") || f.FileDataType == "PM" {
				add("", f.FileLocation, Collected{Compression: f.FileCompression, FileFormatType: f.FileFormat})
			}
		}
	}
	return files
}

func absentOr(text, want string) bool { return text == "" || strings.EqualFold(text, want) }

func lastSegment(location string) string {
	u, err := url.Parse(location)
	if err != nil {
		return "unnamed" // fetching says what is wrong with the location
	}
	return u.Path[strings.LastIndexByte(u.Path, '/')+1:]
}
