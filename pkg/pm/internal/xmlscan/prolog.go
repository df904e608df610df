package xmlscan

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const byteOrderMark = "\uFEFF"

// detectEncoding goes by a byte-order mark, or by where the first character has its zeros. Either
// wins over the declaration, which editors leave as it was when they save in another encoding.
func (s *Scanner) detectEncoding() {
	if !s.has(4) {
		return
	}
	switch b := s.rest(); {
	case b[0] == 0 && b[1] == 0:
		s.recode(utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM))
	case b[2] == 0 && b[3] == 0:
		s.recode(utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM))
	case b[0] == 0 || s.startsWith("\xFE\xFF"):
		s.recode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))
	case b[1] == 0 || s.startsWith("\xFF\xFE"):
		s.recode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))
	}
	if s.startsWith(byteOrderMark) {
		s.pos += len(byteOrderMark)
		s.encodingKnown = true
	}
}

// recode reads the rest of the input in another encoding.
func (s *Scanner) recode(enc encoding.Encoding) {
	if s.err != nil {
		s.src = endedReader{s.err}
	}
	s.src = transform.NewReader(io.MultiReader(bytes.NewReader(bytes.Clone(s.rest())), s.src), enc.NewDecoder())
	s.buf, s.err, s.encodingKnown = s.buf[:s.pos], nil, true
}

// endedReader is a reader that has already ended.
type endedReader struct{ err error }

func (r endedReader) Read([]byte) (int, error) { return 0, r.err }

var declaredEncoding = regexp.MustCompile(`^xml\s.*?\bencoding\s*=\s*["']([^"']*)`)

func (s *Scanner) instruction(content []byte) {
	m := declaredEncoding.FindSubmatch(bytes.Join(bytes.Fields(content), []byte{' '}))
	if m == nil || s.encodingKnown {
		return
	}
	name := string(m[1])
	if upper := strings.ToUpper(name); strings.HasPrefix(upper, "UTF") || strings.HasSuffix(upper, "ASCII") {
		return // it has been read as UTF-8 so far, so it is no wider form
	}
	enc, _ := ianaindex.IANA.Encoding(name)
	if enc == nil {
		enc, _ = htmlindex.Get(name)
	}
	if enc == nil {
		s.Fail("the encoding %.40q is unknown", name)
		return
	}
	s.recode(enc)
}

// Root passes the prolog and enters the root element. Nodes put comments and instructions ahead of
// the XML declaration, so the order is not checked.
func (s *Scanner) Root() bool {
	for s.fault == nil {
		switch {
		case !s.skipSpace():
			s.truncated()
		case s.startsWith("<?"):
			s.instruction(s.between("<?", "?>"))
		case s.startsWith("<!DOCTYPE"):
			s.doctype()
		case s.startsWith("<!"):
			s.skipMarkup()
		case s.startsWith("<"):
			s.startTag()
			return s.fault == nil
		default:
			s.Fail("this is not XML")
		}
	}
	return false
}

// End requires that nothing of substance follows the root element, and that the input ends well.
func (s *Scanner) End() {
	for s.fault == nil && s.skipSpace() {
		switch {
		case s.startsWith("<?") || s.startsWith("<!--"):
			s.skipMarkup()
		case s.startsWith("\x00") || s.startsWith("\x1A"): // padding, and the end mark of DOS
			s.pos++
		default:
			s.Fail("there is more after the root element")
		}
	}
	if s.fault == nil && !errors.Is(s.err, io.EOF) {
		s.truncated()
	}
}

// skipSpace reports whether anything follows.
func (s *Scanner) skipSpace() bool {
	for {
		s.pos = span(s.buf, s.pos, &isSpace)
		if s.pos < len(s.buf) {
			return true
		}
		if !s.more() {
			return false
		}
	}
}

var entityDeclaration = regexp.MustCompile(`^<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)'|(SYSTEM|PUBLIC))`)

// doctype keeps the general entities of the internal subset, and passes over the rest.
func (s *Scanner) doctype() {
	if !bytes.HasSuffix(s.declaration("[>"), []byte{'['}) {
		return
	}
	s.entities = map[string]entity{}
	began := s.passed
	for s.fault == nil {
		switch {
		case !s.skipSpace():
			s.truncated()
		case s.passed-began > MaxToken:
			s.Fail("the DOCTYPE is longer than %d MiB", MaxToken>>20)
		case s.startsWith("]"):
			s.declaration(">")
			return
		case s.startsWith("<?") || s.startsWith("<!--"):
			s.skipMarkup()
		case s.startsWith("%"):
			s.declaration(";")
		default:
			if m := entityDeclaration.FindSubmatch(s.declaration(">")); m != nil {
				if _, taken := s.entities[string(m[1])]; !taken {
					s.entities[string(m[1])] = entity{text: bytes.Join(m[2:4], nil), external: m[4] != nil}
				}
			}
		}
	}
}

// declaration consumes up to the first of the delimiters that is not in quotes.
func (s *Scanner) declaration(delimiters string) []byte {
	var quote byte
	for i := 0; s.has(i + 1); i++ {
		switch c := s.rest()[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case strings.IndexByte(delimiters, c) >= 0:
			s.pos += i + 1
			return s.buf[s.pos-i-1 : s.pos]
		}
	}
	s.truncated()
	return nil
}
