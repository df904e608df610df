package xmlscan

import (
	"bytes"
	"encoding/binary"
	"strconv"
	"unicode/utf8"
)

// A context is where text stands, which decides what is special in it.
type context int

const (
	inText context = iota
	inAttr
	inCDATA
)

const (
	maxEntityDepth = 16
	// Entities may add freeExpansion bytes to a document, and expansionRatio times its size.
	freeExpansion  = 1 << 20
	expansionRatio = 10
)

type entity struct {
	text     []byte
	external bool
}

var predefined = map[string]byte{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}

// decode appends raw with its references replaced and its line ends normalized (XML 1.0 §2.11, §3.3.3).
func (s *Scanner) decode(dst, raw []byte, in context) []byte { return s.expand(dst, raw, in, 0) }

func (s *Scanner) expand(dst, raw []byte, in context, depth int) []byte {
	for s.fault == nil {
		n := span(raw, plainWords(raw), &isPlain)
		dst, raw = append(dst, raw[:n]...), raw[n:]
		if len(raw) == 0 {
			break
		}
		r, size := utf8.DecodeRune(raw)
		switch {
		case r == '&' && in != inCDATA:
			name, _, found := bytes.Cut(raw[1:], []byte{';'})
			if !found {
				s.Fail("& starts no reference; write &amp;")
			}
			dst = s.reference(dst, name, in, depth)
			size = min(len(name)+2, len(raw))
		case r == '<' && in != inCDATA:
			s.Fail("an attribute or an entity holds <; write &lt;")
		case r == '\r' && len(raw) > 1 && raw[1] == '\n':
		case isSpace[raw[0]] && in == inAttr:
			dst = append(dst, ' ')
		case r == '\r':
			dst = append(dst, '\n')
		case r == utf8.RuneError && size == 1:
			s.Fail(`the byte 0x%02X is not UTF-8; declare the file's encoding, as in <?xml version="1.0" encoding="ISO-8859-1"?>`, raw[0])
		case !allowed(r):
			s.Fail("XML does not allow the character %U", r)
		default:
			dst = append(dst, raw[:size]...)
		}
		raw = raw[size:]
	}
	return dst
}

// allowed is production 2 of XML 1.0.
func allowed(r rune) bool {
	return r == '\t' || r == '\n' || r == '\r' || r >= ' ' && utf8.ValidRune(r) && r != 0xFFFE && r != 0xFFFF
}

func (s *Scanner) reference(dst, name []byte, in context, depth int) []byte {
	if c, ok := predefined[string(name)]; ok {
		return append(dst, c)
	}
	if digits, ok := bytes.CutPrefix(name, []byte{'#'}); ok {
		base := 10
		if digits, ok = bytes.CutPrefix(digits, []byte{'x'}); ok {
			base = 16
		}
		n, err := strconv.ParseUint(string(digits), base, 31)
		if err != nil || !allowed(rune(n)) {
			s.Fail("&%.20s; is not a character that XML allows", name)
		}
		return utf8.AppendRune(dst, rune(n))
	}
	e, declared := s.entities[string(name)]
	s.expanded += int64(len(e.text)) + 1
	switch {
	case !declared:
		s.Fail("the entity &%.40s; is not declared; for a plain &, write &amp;", name)
	case e.external:
		s.Fail("the entity &%.40s; is external, and those are never read", name)
	case depth == maxEntityDepth || len(dst) > MaxToken || s.expanded > freeExpansion+expansionRatio*(s.passed+int64(s.pos)):
		s.Fail("the entity &%.40s; expands too far", name)
	}
	return s.expand(dst, e.text, in, depth+1)
}

// plainWords returns a length of text that needs no decoding, looking at eight bytes at a time.
func plainWords(text []byte) (n int) {
	const ones = 0x0101010101010101
	for ; len(text)-n >= 8; n += 8 {
		// A byte's top bit ends up set if it was, if the byte is below a space, or if it equals & or <.
		w := binary.LittleEndian.Uint64(text[n:])
		if (w|(w-ones*' ')|((w^(ones*'&'))-ones)|((w^(ones*'<'))-ones))&(ones*0x80) != 0 {
			break
		}
	}
	return n
}
