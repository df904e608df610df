package pm

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// parseTime reads an xs:dateTime, and also the offsets without a colon that nodes write. A time
// without an offset is UTC.
func parseTime(text string) (time.Time, error) {
	clock := strings.TrimSpace(text)
	var extra time.Duration
	if before, after, found := strings.Cut(clock, "T24:00:00"); found {
		clock, extra = before+"T00:00:00"+after, 24*time.Hour
	}
	for _, offset := range []string{"Z07:00", "Z0700", "Z07", ""} {
		if t, err := time.Parse("2006-01-02T15:04:05"+offset, clock); err == nil {
			return t.Add(extra), nil
		}
	}
	return time.Time{}, fmt.Errorf("%.40q is not a time such as 2023-05-15T07:00:00+01:00", text)
}

var duration = regexp.MustCompile(`^P(?:0+Y)?(?:0+M)?(?:(\d{1,9})D)?(?:T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d*)?)S)?)?$`)

// parseSeconds reads an xs:duration of a fixed length.
func parseSeconds(text string) (int64, error) {
	m := duration.FindStringSubmatch(strings.TrimSpace(text))
	if m == nil || !strings.ContainsAny(text, "0123456789") {
		return 0, fmt.Errorf("%.40q is not a period such as PT900S or PT15M", text)
	}
	var seconds float64
	for i, unit := range []float64{86400, 3600, 60, 1} {
		n, _ := strconv.ParseFloat(m[i+1], 64) // 0 for a part that is absent
		seconds += n * unit
	}
	return int64(math.Round(seconds)), nil
}

// The names of TS 32.432 §5.1.2. Some nodes write _ for the + of an offset, and some no offsets at all.
var fileNames = []*regexp.Regexp{
	regexp.MustCompile(`^[A-D](\d{8})\.(\d{4}|\d{6})([-+_]\d{4})-(?:(\d{8})\.)?(\d{4}|\d{6})([-+_]\d{4})`),
	regexp.MustCompile(`^[A-D](\d{8})\.(\d{4}|\d{6})()Z?-(?:(\d{8})\.)?(\d{4}|\d{6})()(?:\D|$)`),
}

// Period returns the time that a file covers, from a name such as
// A20220418.1900+0200-1915+0200_node.xml. A name without offsets is in UTC.
func Period(fileName string) (start, end time.Time, ok bool) {
	for _, pattern := range fileNames {
		m := pattern.FindStringSubmatch(fileName)
		if m == nil {
			continue
		}
		hasEndDate := m[4] != ""
		if !hasEndDate {
			m[4] = m[1]
		}
		start, startOK := nameTime(m[1], m[2], m[3])
		end, endOK := nameTime(m[4], m[5], m[6])
		if !hasEndDate && !end.After(start) {
			end = end.Add(24 * time.Hour)
		}
		if startOK && endOK {
			return start, end, true
		}
	}
	return time.Time{}, time.Time{}, false
}

func nameTime(date, clock, offset string) (time.Time, bool) {
	clock += "00"
	t, err := parseTime(fmt.Sprintf("%s-%s-%sT%s:%s:%s%s", date[:4], date[4:6], date[6:], clock[:2], clock[2:4], clock[4:6], strings.Replace(offset, "_", "+", 1)))
	return t, err == nil
}
