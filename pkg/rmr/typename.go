package rmr

import "strconv"

// Name returns the type's name, or its number if it has none. [ParseType] reads either.
func (t Type) Name() string {
	if name, ok := typeNames[t]; ok {
		return name
	}
	return strconv.Itoa(int(t))
}
