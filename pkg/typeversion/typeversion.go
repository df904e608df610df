// Package typeversion reads the version in the id of a policy type or an information type, which by
// convention is "name_MAJOR.MINOR.PATCH". Start with [Split].
package typeversion

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// A Version is the three numbers of a versioned id.
type Version struct {
	Major, Minor, Patch uint64
}

// Parse reads "MAJOR.MINOR.PATCH".
func Parse(text string) (v Version, ok bool) {
	parts := strings.Split(text, ".")
	if len(parts) != 3 {
		return Version{}, false
	}
	for i, number := range []*uint64{&v.Major, &v.Minor, &v.Patch} {
		var err error
		if *number, err = strconv.ParseUint(parts[i], 10, 64); err != nil {
			return Version{}, false
		}
	}
	return v, true
}

// Split cuts an id at its last underscore. If no version follows it, the whole id is the name.
func Split(id string) (name string, v Version, versioned bool) {
	if i := strings.LastIndexByte(id, '_'); i >= 0 {
		if v, ok := Parse(id[i+1:]); ok {
			return id[:i], v, true
		}
	}
	return id, Version{}, false
}

// Serves reports whether v can stand in for wanted: the same major, and a minor that is no lower.
func (v Version) Serves(wanted Version) bool {
	return v.Major == wanted.Major && v.Minor >= wanted.Minor
}

// CompareIDs orders ids by name, and those of one name by version, so 1.10.0 comes after 1.9.0.
func CompareIDs(a, b string) int {
	nameA, x, _ := Split(a)
	nameB, y, _ := Split(b)
	return cmp.Or(cmp.Compare(nameA, nameB), cmp.Compare(x.Major, y.Major), cmp.Compare(x.Minor, y.Minor), cmp.Compare(x.Patch, y.Patch), cmp.Compare(a, b))
}

// Resolve returns the type among ids that serves the wanted one: that type itself, or else
// the lowest version with the same name and major, and a minor that is no lower.
func Resolve(wanted string, ids []string) (id string, found bool) {
	if slices.Contains(ids, wanted) {
		return wanted, true
	}
	name, version, versioned := Split(wanted)
	if !versioned {
		return "", false
	}
	for _, other := range ids {
		n, v, ok := Split(other)
		if ok && n == name && v.Serves(version) && (!found || CompareIDs(other, id) < 0) {
			id, found = other, true
		}
	}
	return id, found
}
