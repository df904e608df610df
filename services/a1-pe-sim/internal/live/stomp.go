package live

import (
	"errors"
	"strconv"
	"strings"
)

// A frame is one of STOMP 1.0 to 1.2:
//
//	COMMAND \n  { name:value \n }  \n  body  NUL
//
// A line may end with \r\n, and line ends between frames are heartbeats. Header values are kept as
// they are written: ours need no escapes, and the client's are only compared or sent back.
type frame struct {
	command string
	headers map[string]string
}

// cutFrame reads the first frame. If that is incomplete it returns nil, and what to keep.
func cutFrame(text string) (_ *frame, rest string, _ error) {
	text = strings.TrimLeft(text, "\r\n")
	f, rest := &frame{headers: map[string]string{}}, text
	for {
		line, after, whole := strings.Cut(rest, "\n")
		if strings.Contains(line, "\x00") {
			return nil, "", errors.New("the frame ends within its headers")
		}
		if !whole {
			return nil, text, nil
		}
		line, rest = strings.TrimSuffix(line, "\r"), after
		if line == "" {
			break
		}
		if f.command == "" {
			f.command = line
			continue
		}
		name, value, ok := strings.Cut(line, ":")
		if !ok {
			return nil, "", errors.New("a header has no colon")
		}
		if _, repeated := f.headers[name]; !repeated {
			f.headers[name] = value
		}
	}
	if declared, ok := f.headers["content-length"]; ok {
		length, err := strconv.ParseUint(declared, 10, 31)
		if err != nil {
			return nil, "", errors.New("content-length is not a length")
		}
		rest = rest[min(int(length), len(rest)):]
	}
	_, rest, whole := strings.Cut(rest, "\x00")
	if !whole {
		return nil, text, nil
	}
	return f, rest, nil
}

// encodeFrame takes headers as "name:value".
func encodeFrame(command, body string, headers ...string) string {
	return command + "\n" + strings.Join(headers, "\n") + "\n\n" + body + "\x00"
}
