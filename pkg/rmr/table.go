package rmr

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Key is what a route is looked up by.
type Key struct {
	Type  Type
	SubID int32
}

func (k Key) String() string {
	if k.SubID == NoSubID {
		return fmt.Sprintf("type %v", k.Type)
	}
	return fmt.Sprintf("type %v, subscription %d", k.Type, k.SubID)
}

// A Route says where the messages of one [Key] go.
type Route struct {
	// Groups each get a copy. The members ("host:port") of a group take turns.
	Groups [][]string
	// ByMeid sends to the owner of the message's meid instead.
	ByMeid bool
}

// String returns the route as a table writes it: "a:1,b:1;c:1" or "%meid".
func (r Route) String() string {
	if r.ByMeid {
		return byMeid
	}
	groups := make([]string, len(r.Groups))
	for i, members := range r.Groups {
		groups[i] = strings.Join(members, ",")
	}
	return strings.Join(groups, ";")
}

const byMeid = "%meid"

// A Table is the routes of one process.
type Table struct {
	Routes map[Key]Route
	// Owners maps each meid to the "host:port" that manages it. A process adds the owners in a table
	// to those that it knows, so a route manager takes one back with the empty address.
	Owners map[string]string
}

// Keys returns the keys of the routes in order.
func (t *Table) Keys() []Key {
	return slices.SortedFunc(maps.Keys(t.Routes), func(a, b Key) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.SubID, b.SubID))
	})
}

// Lookup returns the groups that would get a message, when sent by a process that is known by the
// addresses in self. The errors are [ErrNoRoute] and [ErrUnknownMeid].
func (t *Table) Lookup(key Key, meid string, self ...string) ([]Group, error) {
	return newRouter(t, self).lookup(key, meid)
}

func (t *Table) clone() *Table {
	c := &Table{Routes: map[Key]Route{}, Owners: map[string]string{}}
	if t != nil {
		maps.Copy(c.Routes, t.Routes)
		maps.Copy(c.Owners, t.Owners)
	}
	return c
}

// What the C library can take in. It cuts longer lists short without a word.
const (
	maxGroups        = 64
	maxMembers       = 32
	maxMeidsInRecord = 100 // it takes 128, but the record must also fit one message
)

// Format writes the table in the form that [ParseTable] and the C library read. The id may be empty.
func (t *Table) Format(id string) ([]byte, error) {
	if strings.ContainsAny(id, "|# \t\r\n\x00") {
		return nil, fmt.Errorf("rmr: the table id %q must be one word", id)
	}
	if id != "" {
		id = "|" + id
	}
	text := fmt.Appendf(nil, "newrt|start%s\n", id)
	for _, key := range t.Keys() {
		if err := t.Routes[key].check(); err != nil {
			return nil, fmt.Errorf("rmr: the route for %v: %w", key, err)
		}
		text = fmt.Appendf(text, "mse|%d|%d|%v\n", int32(key.Type), key.SubID, t.Routes[key])
	}
	text = fmt.Appendf(text, "newrt|end|%d\n", len(t.Routes))
	if len(t.Owners) == 0 {
		return text, nil
	}

	owned := map[string][]string{}
	for _, meid := range slices.Sorted(maps.Keys(t.Owners)) {
		err := checkMeid(meid)
		if err == nil && t.Owners[meid] != "" {
			err = CheckAddr(t.Owners[meid])
		}
		if err != nil {
			return nil, fmt.Errorf("rmr: the owner of %q: %w", meid, err)
		}
		owned[t.Owners[meid]] = append(owned[t.Owners[meid]], meid)
	}
	text = fmt.Appendf(text, "meid_map|start%s\n", id)
	records := 0
	for _, owner := range slices.Sorted(maps.Keys(owned)) {
		verb := "mme_ar|" + owner
		if owner == "" {
			verb = "mme_del"
		}
		for meids := range slices.Chunk(owned[owner], maxMeidsInRecord) {
			text = fmt.Appendf(text, "%s|%s\n", verb, strings.Join(meids, " "))
			records++
		}
	}
	return fmt.Appendf(text, "meid_map|end|%d\n", records), nil
}

func (r Route) check() error {
	if r.ByMeid {
		return nil
	}
	if len(r.Groups) == 0 || len(r.Groups) > maxGroups {
		return fmt.Errorf("a route needs 1 to %d groups, and this has %d", maxGroups, len(r.Groups))
	}
	for _, members := range r.Groups {
		if len(members) == 0 || len(members) > maxMembers {
			return fmt.Errorf("a group needs 1 to %d members, and this has %d", maxMembers, len(members))
		}
		for _, member := range members {
			if err := CheckAddr(member); err != nil {
				return err
			}
		}
	}
	return nil
}
