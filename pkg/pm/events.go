package pm

import (
	"fmt"
	"regexp"
	"strconv"
)

// A NewFile event says that a report is in the store.
type NewFile struct {
	Name string `json:"filename"`
}

// Key returns the key of the Kafka records about a node: its name in double quotes, as the original
// converter writes it.
func Key(sourceName string) []byte { return []byte(`"` + sourceName + `"`) }

// ReportName returns the name under which report i, from 0, of an XML file is stored.
func ReportName(xmlName string, i int) string {
	if i == 0 {
		return xmlName + ".json.gz"
	}
	return fmt.Sprintf("%s.%d.json.gz", xmlName, i+1)
}

var reportName = regexp.MustCompile(`^(.*?)(?:\.(\d{1,6}))?\.json(?:\.gz)?$`)

// SplitReportName undoes [ReportName], and also takes a name that ends in .json. ok is false for a
// file that is no report.
func SplitReportName(name string) (xmlName string, i int, ok bool) {
	m := reportName.FindStringSubmatch(name)
	if m == nil {
		return "", 0, false
	}
	n, _ := strconv.Atoi(m[2])
	return m[1], max(0, n-1), true
}
