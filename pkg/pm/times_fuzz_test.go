package pm

import "testing"

func FuzzTimes(f *testing.F) {
	for _, seed := range []string{"A20220418.1900+0200-1915+0200_n.xml", "C20220418.234500Z-20220419.0000_n", "2023-05-15T24:00:00+0100", "P1DT2H3M4.5S"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if start, end, ok := Period(text); !ok && (!start.IsZero() || !end.IsZero()) {
			t.Errorf("no period, but %v to %v", start, end)
		}
		if seconds, err := parseSeconds(text); err == nil && seconds < 0 {
			t.Errorf("got %d s", seconds)
		}
		if at, err := parseTime(text); err == nil && at.Year() <= 9999 {
			if again, err := parseTime(at.Format("2006-01-02T15:04:05.999999999Z07:00")); err == nil && !again.Equal(at) {
				t.Errorf("%v became %v", at, again)
			}
		}
	})
}
