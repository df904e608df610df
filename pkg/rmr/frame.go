package rmr

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
)

// A frame is a transport prefix, a header, and four parts of variable length. Numbers are 32-bit
// and big-endian, except where marked. Text is padded with NUL.
//
//	  0  frame length, LITTLE-endian    190  meid (32)
//	  4  frame length again             222  padding and timestamp (20), unused
//	  8  '$'                            242  flags, LITTLE-endian
//	  9  filler (41)                    246  header length, counted from 50
//	 50  message type                   250  trace length
//	 54  payload length                 254  d1 length
//	 58  version                        258  d2 length
//	 62  transaction id (32)            262  subscription id
//	 94  sender id (32), unused         266  srcip (64)
//	126  src (64)                       330  trace, d1, d2, payload
//
// The first byte of d1 is the call id. Old senders omit bytes 4 to 8, so only the first length counts.
const (
	offLengthAgain = 4
	offMarker      = 8
	offType        = 50
	offPayloadLen  = 54
	offVersion     = 58
	offXID         = 62
	offSrc         = 126
	offMeid        = 190
	offFlags       = 242
	offHeaderLen   = 246
	offTraceLen    = 250
	offD1Len       = 254
	offD2Len       = 258
	offSubID       = 262
	offSrcIP       = 266
	fixedLen       = 330

	prefixLen   = offType
	headerLen   = fixedLen - prefixLen
	lengthLen   = 4
	addrField   = 64
	idField     = 32
	wireVersion = 3
	flagCall    = 4
	// d1Len is always written: when the C library forwards a message that came without d1, it
	// zeroes the first byte of the payload.
	d1Len = 4
)

var be, le = binary.BigEndian, binary.LittleEndian

// An envelope is what the sending node adds to a message.
type envelope struct {
	src, srcIP string
	isCall     bool
	callID     uint8
}

func (m *Message) frameLen() int { return fixedLen + len(m.Trace) + d1Len + len(m.Payload) }

// check reports whether the message fits a frame of at most limit bytes.
func (m *Message) check(limit int) error {
	switch {
	case len(m.XID) > MaxXIDLen:
		return fmt.Errorf("%w: the transaction id has %d bytes; the limit is %d", ErrBadMessage, len(m.XID), MaxXIDLen)
	case len(m.Meid) > idField: // one more than MaxMeidLen, so that whatever came in can go back out
		return fmt.Errorf("%w: the meid has %d bytes; the limit is %d", ErrBadMessage, len(m.Meid), MaxMeidLen)
	case m.frameLen() > limit:
		return fmt.Errorf("%w: the frame has %d bytes; the limit is %d", ErrTooLarge, m.frameLen(), limit)
	}
	return nil
}

// appendFrame encodes a message that has passed check.
func appendFrame(b []byte, m *Message, env envelope) []byte {
	start := len(b)
	b = append(b, make([]byte, fixedLen)...)
	h := (*[fixedLen]byte)(b[start:])
	le.PutUint32(h[:], uint32(m.frameLen()))
	be.PutUint32(h[offLengthAgain:], uint32(m.frameLen()))
	h[offMarker] = '$'
	be.PutUint32(h[offType:], uint32(m.Type))
	be.PutUint32(h[offPayloadLen:], uint32(len(m.Payload)))
	be.PutUint32(h[offVersion:], wireVersion)
	copy(h[offXID:offXID+idField], m.XID)
	copy(h[offSrc:offSrc+addrField], env.src)
	copy(h[offMeid:offMeid+idField], m.Meid)
	if env.isCall {
		le.PutUint32(h[offFlags:], flagCall)
	}
	be.PutUint32(h[offHeaderLen:], headerLen)
	be.PutUint32(h[offTraceLen:], uint32(len(m.Trace)))
	be.PutUint32(h[offD1Len:], d1Len)
	be.PutUint32(h[offSubID:], uint32(m.SubID))
	copy(h[offSrcIP:], env.srcIP)

	b = append(b, m.Trace...)
	b = append(b, env.callID, 0, 0, 0)
	return append(b, m.Payload...)
}

// declaredLen returns the length of the frame that starts b, which has at least lengthLen bytes.
func declaredLen(b []byte, limit int) (int, error) {
	switch n := int64(le.Uint32(b)); {
	case n < fixedLen:
		return 0, fmt.Errorf("%w: it declares %d bytes; a header alone has %d", ErrBadFrame, n, fixedLen)
	case n > int64(limit):
		return 0, fmt.Errorf("%w: the frame declares %d bytes; the limit is %d", ErrTooLarge, n, limit)
	default:
		return int(n), nil
	}
}

// A frame holds exactly one encoded message, of at least fixedLen bytes.
type frame []byte

func (f frame) length(offset int) int64 { return int64(be.Uint32(f[offset:])) }

// check holds every declared length against the frame. The other methods rely on it.
func (f frame) check() error {
	if f.length(offHeaderLen) < headerLen {
		return fmt.Errorf("%w: the header declares %d bytes; want at least %d", ErrBadFrame, f.length(offHeaderLen), headerLen)
	}
	if end := f.payloadStart() + f.length(offPayloadLen); end > int64(len(f)) {
		return fmt.Errorf("%w: its parts declare %d bytes; the frame has %d", ErrBadFrame, end, len(f))
	}
	return nil
}

func (f frame) traceStart() int64   { return prefixLen + f.length(offHeaderLen) }
func (f frame) d1Start() int64      { return f.traceStart() + f.length(offTraceLen) }
func (f frame) payloadStart() int64 { return f.d1Start() + f.length(offD1Len) + f.length(offD2Len) }

func (f frame) xid() [idField]byte { return [idField]byte(f[offXID:]) }
func (f frame) isCall() bool       { return le.Uint32(f[offFlags:])&flagCall != 0 }
func (f frame) isReply() bool      { return f.callID() != 0 && !f.isCall() }

func (f frame) callID() uint8 {
	if f.length(offD1Len) == 0 {
		return 0
	}
	return f[f.d1Start()]
}

// decode copies the frame into m, reusing m's storage.
func (f frame) decode(m *Message, known names) {
	m.Type = Type(be.Uint32(f[offType:]))
	m.SubID = int32(be.Uint32(f[offSubID:]))
	m.IsCall, m.CallID = f.isCall(), f.callID()
	m.Src = known.text(f[offSrc:offSrc+addrField], m.Src)
	m.SrcIP = known.text(f[offSrcIP:offSrcIP+addrField], m.SrcIP)
	m.Meid = known.text(f[offMeid:offMeid+idField], m.Meid)

	var xid []byte
	if f.xid() != [idField]byte{} {
		xid = bytes.TrimRight(f[offXID:offXID+idField], "\x00")
	}
	trace := f[f.traceStart():f.d1Start()]
	payload := f[f.payloadStart():][:f.length(offPayloadLen)]
	m.storage = append(append(append(m.storage[:0], xid...), trace...), payload...)
	a, b := len(xid), len(xid)+len(trace)
	m.XID, m.Trace, m.Payload = m.storage[:a:a], m.storage[a:b:b], m.storage[b:]
}

// names holds the senders and meids seen lately, so that decoding them again allocates nothing.
// A nil map remembers none.
type names map[string]string

const maxNames = 16384

// text returns a NUL-padded field as a string; guess is what it probably says.
func (known names) text(field []byte, guess string) string {
	if end := bytes.IndexByte(field, 0); end >= 0 {
		field = field[:end]
	}
	if string(field) == guess {
		return guess
	}
	s, ok := known[string(field)]
	if !ok {
		s = string(field)
		if len(known) >= maxNames {
			clear(known)
		}
		if known != nil {
			known[s] = s
		}
	}
	return s
}

// AppendBinary appends the message as one frame. Unlike a node, it writes Src, SrcIP, IsCall and
// CallID as they are.
func (m *Message) AppendBinary(b []byte) ([]byte, error) {
	if len(m.Src) > addrField || len(m.SrcIP) > addrField {
		return b, fmt.Errorf("%w: a source address may have %d bytes", ErrBadMessage, addrField)
	}
	if err := m.check(math.MaxInt32); err != nil {
		return b, err
	}
	return appendFrame(b, m, envelope{m.Src, m.SrcIP, m.IsCall, m.CallID}), nil
}

// MarshalBinary is [Message.AppendBinary] to a new slice.
func (m *Message) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary decodes exactly one frame.
func (m *Message) UnmarshalBinary(data []byte) error {
	if len(data) < fixedLen {
		return fmt.Errorf("%w: got %d bytes; a header alone has %d", ErrBadFrame, len(data), fixedLen)
	}
	if n := int64(le.Uint32(data)); n != int64(len(data)) {
		return fmt.Errorf("%w: it declares %d bytes and has %d", ErrBadFrame, n, len(data))
	}
	if err := frame(data).check(); err != nil {
		return err
	}
	frame(data).decode(m, nil)
	m.via = nil
	return nil
}
