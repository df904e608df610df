package pm

import "strconv"

// inString marks the bytes that a JSON string holds as they are.
var inString = func() (t [256]bool) {
	for c := range t {
		t[c] = c >= ' ' && c != '"' && c != '\\'
	}
	return t
}()

// appendString appends UTF-8 text as a JSON string.
func appendString(dst, text []byte) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for _, c := range text {
		switch {
		case inString[c]:
			dst = append(dst, c)
		case c >= ' ':
			dst = append(dst, '\\', c)
		default:
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		}
	}
	return append(dst, '"')
}

// appendP opens a result, up to the comma after its p.
func appendP(dst []byte, p int) []byte {
	dst = append(dst, `{"p":`...)
	switch {
	case p < 10:
		return append(dst, byte('0'+p), ',')
	case p < 100:
		return append(dst, byte('0'+p/10), byte('0'+p%10), ',')
	case p < 1000:
		return append(dst, byte('0'+p/100), byte('0'+p/10%10), byte('0'+p%10), ',')
	}
	return append(strconv.AppendInt(dst, int64(p), 10), ',')
}

const valueKey = `"sValue":`

func appendResultHead(dst []byte, p int) []byte { return append(appendP(dst, p), valueKey...) }

func trimComma(b []byte) []byte {
	if len(b) > 0 && b[len(b)-1] == ',' {
		return b[:len(b)-1]
	}
	return b
}
