package devbroker

import "testing"

func FuzzWholeEntries(f *testing.F) {
	f.Add([]byte("\x09\x00\x00\x00\x83\x92\x06\xe3123456789\x09\x00\x00\x00half"))
	f.Fuzz(func(t *testing.T, log []byte) {
		whole := wholeEntries(log)
		if again := wholeEntries(log[:whole]); again != whole {
			t.Errorf("of %d good bytes, %d are good", whole, again)
		}
		if whole > 0 && wholeEntries(log[:whole-1]) >= whole-9 {
			t.Error("an entry without its last byte is good")
		}
	})
}
