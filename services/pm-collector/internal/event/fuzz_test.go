package event

import (
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// The collector reads again what it writes of each announced file.
func FuzzParseFileReady(f *testing.F) {
	f.Add(`{"event": {"commonEventHeader": {"sourceName": "n", "eventName": "a_b-c", "lastEpochMicrosec": "1e3"},
		"notificationFields": {"arrayOfNamedHashMap": [{"name": "A.xml", "hashMap": {"location": "sftp://u:p@n/A.xml", "fileFormatVersion": 1}}]}}}`)
	f.Add(`{"eventList": [{"commonEventHeader": {"sourceName": "n"}, "stndDefinedFields": {"data": {"fileInfoList": [{"fileLocation": "http://n/a%20b"}]}}}]}`)
	f.Fuzz(func(t *testing.T, value string) {
		files, _ := ParseFileReady([]byte(value))
		for _, file := range files {
			written, _ := jsondoc.Encode(file.Collected)
			if c, err := ParseCollected(written); err != nil || c.SourceName != file.SourceName || !strings.HasPrefix(c.Name, c.SourceName+"/") {
				t.Errorf("%+v became %+v, %v", file, c, err)
			}
		}
	})
}
