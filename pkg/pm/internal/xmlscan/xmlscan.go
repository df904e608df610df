// Package xmlscan reads the elements of an XML document as a stream, without allocating. It checks
// that they nest, matches local names, and never reads anything but its input. Start with [New].
//
// It is for documents whose elements hold either text or other elements. Text between elements is
// passed over.
package xmlscan

import (
	"bytes"
	"io"
)

// maxDepth and maxName bound the stack of open elements.
const (
	maxDepth = 200
	maxName  = 1000
)

// A Scanner is at one place in a document. The first fault stops it: from then on its methods find
// nothing, and Err returns the fault. What a method returns is valid until the next call.
type Scanner struct {
	window
	fault error

	names  []byte // of the open elements, joined
	starts []int  // where each begins in names
	empty  bool   // the current element was written <a/>
	attrs  []attr
	text   []byte

	encodingKnown bool
	entities      map[string]entity
	expanded      int64
}

type attr struct{ name, value []byte }

// New returns a scanner at the start of a document.
func New(r io.Reader) *Scanner {
	s := &Scanner{window: window{src: r}}
	s.detectEncoding()
	return s
}

// Err returns the first fault.
func (s *Scanner) Err() error { return s.fault }

// Fail stops the scanner with a fault at the place that it has reached.
func (s *Scanner) Fail(format string, args ...any) {
	if s.fault == nil {
		s.fault = s.Errorf(format, args...)
	}
}

// Stop stops the scanner with an error that is not the document's.
func (s *Scanner) Stop(err error) {
	if s.fault == nil {
		s.fault = err
	}
}

func (s *Scanner) truncated() {
	if len(s.starts) == 0 {
		s.Stop(s.ended("outside the root element"))
	} else {
		s.Stop(s.ended("inside <" + string(s.open()) + ">"))
	}
}

func (s *Scanner) open() []byte { return s.names[s.starts[len(s.starts)-1]:] }

func (s *Scanner) pop() {
	last := len(s.starts) - 1
	s.names = s.names[:s.starts[last]]
	s.starts = s.starts[:last]
	s.empty = false
}

// Name returns the local name of the current element.
func (s *Scanner) Name() []byte { return local(s.open()) }

func local(name []byte) []byte { return name[bytes.IndexByte(name, ':')+1:] }

// Child enters the next child of the current element. If there is none, it leaves the current
// element and returns false. The caller must leave the child, through Child, Text or Skip.
func (s *Scanner) Child() bool {
	if s.empty && s.fault == nil {
		s.pop()
		return false
	}
	for s.fault == nil {
		i := bytes.IndexByte(s.rest(), '<')
		if i < 0 {
			s.pos = len(s.buf)
			if !s.more() {
				s.truncated()
			}
			continue
		}
		s.pos += i
		switch {
		case !s.has(2):
			s.truncated()
		case s.buf[s.pos+1] == '/':
			s.endTag()
			return false
		case s.buf[s.pos+1] != '!' && s.buf[s.pos+1] != '?':
			s.startTag()
			return s.fault == nil
		default:
			s.skipMarkup()
		}
	}
	return false
}

// Skip leaves the current element, whatever is left in it.
func (s *Scanner) Skip() {
	for s.Child() {
		s.Skip()
	}
}

// Text returns the text of an element that has just been entered, and leaves it.
func (s *Scanner) Text() []byte {
	s.text = s.text[:0]
	if s.empty && s.fault == nil {
		s.pop()
		return nil
	}
	for s.fault == nil {
		i := s.find(0, "<")
		if i < 0 || !s.has(i+2) {
			s.truncated()
			break
		}
		s.text = s.decode(s.text, s.rest()[:i], inText)
		s.pos += i
		switch s.buf[s.pos+1] {
		case '/':
			s.endTag()
			return s.text
		case '!', '?':
			s.text = s.decode(s.text, s.skipMarkup(), inCDATA)
		default:
			s.Fail("<%s> must hold only text", s.open())
		}
		if len(s.text) > MaxToken {
			s.Fail("the text of <%s> is longer than %d MiB", s.open(), MaxToken>>20)
		}
	}
	return nil
}

// Attr returns an attribute of an element that has just been entered, or nil.
func (s *Scanner) Attr(name string) []byte {
	for _, a := range s.attrs {
		if string(local(a.name)) == name && !bytes.HasPrefix(a.name, []byte("xmlns:")) {
			s.text = s.decode(s.text[:0], a.value, inAttr)
			return s.text
		}
	}
	return nil
}

// skipMarkup passes a comment, an instruction or a CDATA section, and returns the content of the last.
func (s *Scanner) skipMarkup() []byte {
	switch {
	case s.startsWith("<?"):
		s.between("<?", "?>")
	case s.startsWith("<!--"):
		s.between("<!--", "-->")
	case s.startsWith("<![CDATA["):
		return s.between("<![CDATA[", "]]>")
	case !s.has(len("<![CDATA[")):
		s.truncated()
	default:
		s.Fail("<! starts neither a comment nor a CDATA section")
	}
	return nil
}

func (s *Scanner) between(opening, closing string) []byte {
	end := s.find(len(opening), closing)
	if end < 0 {
		s.truncated()
		return nil
	}
	content := s.rest()[len(opening):end]
	s.pos += end + len(closing)
	return content
}

func (s *Scanner) endTag() {
	end := s.find(2, ">")
	if end < 0 {
		s.truncated()
		return
	}
	name := s.rest()[2:end]
	if !bytes.Equal(name, s.open()) && !bytes.Equal(bytes.TrimRight(name, Space), s.open()) {
		s.Fail("<%s> is closed by </%.100s>", s.open(), name)
		return
	}
	s.pos += end + 1
	s.pop()
}
