package xmlscan

import "bytes"

// Space holds the characters that XML takes for white space.
const Space = " \t\r\n"

var (
	isSpace = table(func(c byte) bool { return c == ' ' || c == '\t' || c == '\r' || c == '\n' })
	inName  = table(func(c byte) bool {
		return c >= 0x80 || c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= ':' || c == '_' || c == '-' || c == '.'
	})
	// Plain bytes stand for themselves in XML, and in a JSON string too.
	isPlain = table(func(c byte) bool { return c >= ' ' && c < 0x7f && c != '<' && c != '&' && c != '"' && c != '\\' })
)

func table(has func(byte) bool) (t [256]bool) {
	for c := range t {
		t[c] = has(byte(c))
	}
	return t
}

// span returns the offset of the first byte from i on that is not in the set.
func span(b []byte, i int, set *[256]bool) int {
	for i < len(b) && set[b[i]] {
		i++
	}
	return i
}

func (s *Scanner) startTag() {
	for s.fault == nil && !s.parseTag(s.rest()) {
		// Asking for twice as much keeps a long tag from being parsed again after every small read.
		if had := len(s.rest()); !s.has(2*had) && len(s.rest()) == had {
			s.truncated()
		}
	}
}

// parseTag consumes the start tag at the front of b, or returns false if b does not hold all of it.
func (s *Scanner) parseTag(b []byte) bool {
	i := span(b, 1, &inName)
	name := b[1:i]
	s.attrs = s.attrs[:0]
	for {
		i = span(b, i, &isSpace)
		if i == len(b) || b[i] == '/' && i+1 == len(b) {
			return false
		}
		if b[i] == '>' || b[i] == '/' && b[i+1] == '>' {
			break
		}
		from := i
		i = span(b, i, &inName)
		key := b[from:i]
		equals := span(b, i, &isSpace)
		quote := span(b, equals+1, &isSpace)
		if quote >= len(b) {
			return false
		}
		if len(key) == 0 || b[equals] != '=' || b[quote] != '"' && b[quote] != '\'' {
			s.pos += from
			s.Fail(`in <%.100s>, want name="value" or the end of the tag`, name)
			return true
		}
		length := bytes.IndexByte(b[quote+1:], b[quote])
		if length < 0 {
			return false
		}
		s.attrs = append(s.attrs, attr{key, b[quote+1 : quote+1+length]})
		i = quote + length + 2
	}
	switch {
	case len(name) == 0 || len(name) > maxName:
		s.Fail("< must be followed by a name of at most %d bytes; in text, write &lt;", maxName)
	case len(s.starts) == maxDepth:
		s.Fail("elements are nested more than %d deep", maxDepth)
	}
	s.empty = b[i] == '/'
	if s.empty {
		i++
	}
	s.pos += i + 1
	s.starts = append(s.starts, len(s.names))
	s.names = append(s.names, name...)
	return true
}

// A Leaf is one way to write an element that has a number and a text, such as <r p="12">345</r>.
type Leaf struct{ opening, closing string }

// Learn makes l describe the element that has just been entered, whose number is the attribute.
func (s *Scanner) Learn(l *Leaf, attr string) {
	if name := s.open(); l.closing == "" || l.closing[2:len(l.closing)-1] != string(name) {
		*l = Leaf{"<" + string(name) + " " + attr + "=", "</" + string(name) + ">"}
	}
}

// Leaf consumes the next child if it is written exactly as l describes, and has only plain text,
// which needs no escape in JSON. Otherwise it consumes nothing, and the caller goes on with Child.
// Nearly all of a measurement file passes through here.
func (s *Scanner) Leaf(l *Leaf) (number int, text []byte, ok bool) {
	b := s.rest()
	i := span(b, 0, &isSpace)
	digits := i + len(l.opening) + 1
	if s.empty || s.fault != nil || l.opening == "" || digits >= len(b) || string(b[i:digits-1]) != l.opening {
		return 0, nil, false
	}
	quote := b[digits-1]
	for i = digits; i < len(b) && b[i]-'0' <= 9; i++ {
		number = number*10 + int(b[i]-'0')
	}
	if i == digits || i > digits+9 || i+2 > len(b) || b[i] != quote || b[i+1] != '>' || quote != '"' && quote != '\'' {
		return 0, nil, false
	}
	from := i + 2
	i = span(b, from, &isPlain)
	end := i + len(l.closing)
	if end > len(b) || string(b[i:end]) != l.closing {
		return 0, nil, false
	}
	s.pos += end
	return number, b[from:i], true
}
