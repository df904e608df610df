package rmr

import (
	"cmp"
	"strconv"
)

// Name returns the type's name, or its number if it has none. [ParseType] reads either.
func (t Type) Name() string { return cmp.Or(typeNames[t], strconv.Itoa(int(t))) }
