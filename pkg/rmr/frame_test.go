package rmr_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"flag"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/ricstack/ricstack/pkg/rmr"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // -rapid.seed on the command line still wins
	goleak.VerifyTestMain(m)
}

func diffMessages(want, got *rmr.Message) string {
	return cmp.Diff(want, got, cmpopts.IgnoreUnexported(rmr.Message{}), cmpopts.EquateEmpty())
}

type capture struct {
	name    string
	frame   []byte
	message *rmr.Message
}

// captures returns frames that the C library sent, with the fields it was given.
func captures(t testing.TB) []capture {
	t.Helper()
	var file struct {
		Frames []struct {
			Name, Xid, Meid, Src, Srcip, Trace, Payload, Hex string
			Mtype, Flags                                     int32
			SubID                                            int32 `json:"sub_id"`
			CallID                                           uint8 `json:"call_id"`
		}
	}
	text, err := os.ReadFile("testdata/frames.json")
	if err = errors.Join(err, json.Unmarshal(text, &file)); err != nil || len(file.Frames) == 0 {
		t.Fatalf("no captured frames: %v", err)
	}
	var all []capture
	for _, f := range file.Frames {
		frame, _ := hex.DecodeString(f.Hex)
		all = append(all, capture{f.Name, frame, &rmr.Message{
			Type: rmr.Type(f.Mtype), SubID: f.SubID, Meid: f.Meid, XID: []byte(f.Xid), Trace: []byte(f.Trace),
			Payload: []byte(f.Payload), Src: f.Src, SrcIP: f.Srcip, IsCall: f.Flags == 4, CallID: f.CallID,
		}})
	}
	return all
}

func TestFramesOfTheCLibrary(t *testing.T) {
	for _, c := range captures(t) {
		t.Run(c.name, func(t *testing.T) {
			var got rmr.Message
			if err := got.UnmarshalBinary(c.frame); err != nil {
				t.Fatal(err)
			}
			if diff := diffMessages(c.message, &got); diff != "" {
				t.Errorf("decoded (-want +got):\n%s", diff)
			}

			// C leaves old heap bytes in the filler and behind the call id.
			clear(c.frame[9:50])
			clear(c.frame[331+len(c.message.Trace):][:3])
			if encoded, err := c.message.MarshalBinary(); err != nil || !bytes.Equal(encoded, c.frame) {
				t.Errorf("encoded, with error %v:\n got %x\nwant %x", err, encoded, c.frame)
			}
		})
	}
}

func encode(t testing.TB, m *rmr.Message) []byte {
	t.Helper()
	frame, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return frame
}

// patched returns the frame of the payload "12345678" with big-endian fields overwritten.
func patched(t testing.TB, fields map[int]int32) []byte {
	frame := encode(t, rmr.NewMessage(1, []byte("12345678")))
	for offset, value := range fields {
		binary.BigEndian.PutUint32(frame[offset:], uint32(value))
	}
	return frame
}

func TestPayloadPositionIsComputed(t *testing.T) {
	for name, tc := range map[string]struct {
		fields map[int]int32
		want   string
	}{
		"old sender without the second length": {map[int]int32{4: 0, 8: 0}, "12345678"},
		"no d1":                                {map[int]int32{254: 0, 54: 6}, "\x00\x00\x00\x0012"},
		"d2":                                   {map[int]int32{258: 3, 54: 5}, "45678"},
		"longer header":                        {map[int]int32{246: 282, 54: 6}, "345678"},
		"slack behind the payload":             {map[int]int32{54: 2}, "12"},
	} {
		var m rmr.Message
		if err := m.UnmarshalBinary(patched(t, tc.fields)); err != nil || string(m.Payload) != tc.want {
			t.Errorf("%s: got %q, %v", name, m.Payload, err)
		}
	}
}

func badFrames(t testing.TB) map[string][]byte {
	return map[string][]byte{
		"zeros":                 make([]byte, 400),
		"payload past the end":  patched(t, map[int]int32{54: 9}),
		"negative payload":      patched(t, map[int]int32{54: -1}),
		"negative trace":        patched(t, map[int]int32{250: -4}),
		"lengths that overflow": patched(t, map[int]int32{250: 1 << 30, 254: 1 << 30, 258: -1 << 31}),
		"short header":          patched(t, map[int]int32{246: 100}),
	}
}

func TestBadFramesAreRefused(t *testing.T) {
	frames := badFrames(t)
	frames["truncated"] = patched(t, nil)[:340]
	for name, frame := range frames {
		if err := new(rmr.Message).UnmarshalBinary(frame); !errors.Is(err, rmr.ErrBadFrame) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

var anyMessage = rapid.Custom(func(t *rapid.T) *rmr.Message {
	return &rmr.Message{
		Type:    rmr.Type(rapid.Int32().Draw(t, "type")),
		SubID:   rapid.Int32().Draw(t, "sub"),
		Meid:    rapid.StringMatching(`[!-~]{0,31}`).Draw(t, "meid"),
		XID:     bytes.TrimRight(rapid.SliceOfN(rapid.Byte(), 0, 32).Draw(t, "xid"), "\x00"),
		Trace:   rapid.SliceOfN(rapid.Byte(), 0, 50).Draw(t, "trace"),
		Payload: bytes.Repeat(rapid.SliceOf(rapid.Byte()).Draw(t, "payload"), rapid.IntRange(1, 3000).Draw(t, "times")),
		Src:     rapid.StringMatching(`[a-z]{0,58}:4560`).Draw(t, "src"),
		IsCall:  true,
		CallID:  rapid.Byte().Draw(t, "call id"),
	}
})

func TestFrameRoundTrip(t *testing.T) {
	var got rmr.Message // reused, as a receiver's is
	rapid.Check(t, func(t *rapid.T) {
		m := anyMessage.Draw(t, "message")
		frame, err := m.MarshalBinary()
		if err = errors.Join(err, got.UnmarshalBinary(frame)); err != nil {
			t.Fatal(err)
		}
		if !sameMessage(m, &got) {
			t.Fatal(diffMessages(m, &got))
		}
	})
}

// sameMessage is diffMessages for large payloads, which package cmp compares slowly.
func sameMessage(a, b *rmr.Message) bool {
	x, y := *a, *b
	x.Payload, y.Payload = nil, nil
	return bytes.Equal(a.Payload, b.Payload) && diffMessages(&x, &y) == ""
}

func FuzzFrame(f *testing.F) {
	for _, c := range captures(f) {
		f.Add(c.frame)
	}
	for _, frame := range badFrames(f) {
		f.Add(frame)
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		var first, second rmr.Message
		if first.UnmarshalBinary(frame) != nil {
			return
		}
		if err := second.UnmarshalBinary(encode(t, &first)); err != nil || !sameMessage(&first, &second) {
			t.Fatalf("error %v\n%s", err, diffMessages(&first, &second))
		}
	})
}
