package rmr

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// splitRecord returns a line's trimmed fields without its comment, or nil if nothing is left.
func splitRecord(line string) []string {
	for i := range len(line) {
		if line[i] == '#' && (i == 0 || line[i-1] == ' ' || line[i-1] == '\t') {
			line = line[:i]
			break
		}
	}
	fields := strings.Split(line, "|")
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	if len(fields) == 1 && fields[0] == "" {
		return nil
	}
	fields[0] = strings.ToLower(fields[0])
	return fields
}

// The kinds of section, which are also the names of their start and end records.
const (
	sectionNew    = "newrt"
	sectionUpdate = "updatert"
	sectionMeids  = "meid_map"
)

// recordForms describes each record that may stand inside a section.
var recordForms = map[string]struct {
	syntax    string
	minFields int
	sections  []string
}{
	"rte":     {"rte|<type>[,<sender>]|<endpoints>[|<sub id>]", 3, []string{sectionNew, sectionUpdate}},
	"mse":     {"mse|<type>[,<sender>]|<sub id>|<endpoints>", 4, []string{sectionNew, sectionUpdate}},
	"del":     {"del|<type>[,<sender>]|<sub id>", 3, []string{sectionNew, sectionUpdate}},
	"mme_ar":  {"mme_ar|<host:port>|<meid> ...", 3, []string{sectionMeids}},
	"mme_del": {"mme_del|<meid> ...", 2, []string{sectionMeids}},
}

// applyRecord edits t by one record of a section of the given kind.
func applyRecord(t *Table, kind string, fields, self []string) error {
	name := fields[0]
	form, known := recordForms[name]
	switch {
	case !known:
		return fmt.Errorf("unknown record %.40q", name)
	case !slices.Contains(form.sections, kind):
		return fmt.Errorf("%s belongs between %s|start and %[2]s|end", name, form.sections[0])
	case len(fields) < form.minFields || len(trimEmpty(fields)) > strings.Count(form.syntax, "|")+1:
		return errors.New("want " + form.syntax)
	}

	switch name {
	case "mme_ar":
		return assignMeids(t, fields[1], strings.Fields(fields[2]))
	case "mme_del":
		for meid := range strings.FieldsSeq(fields[1]) {
			delete(t.Owners, meid)
		}
		return nil
	case "del":
		key, applies, err := parseKey(fields[1], fields[2], self)
		if applies {
			delete(t.Routes, key)
		}
		return err
	case "rte":
		subID := "-1"
		if len(trimEmpty(fields)) > 3 {
			subID = fields[3]
		}
		return addRoute(t, fields[1], subID, fields[2], self)
	default:
		return addRoute(t, fields[1], fields[2], fields[3], self)
	}
}

// trimEmpty drops the empty fields that a trailing "|" leaves.
func trimEmpty(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

func addRoute(t *Table, typeAndSenders, subID, endpoints string, self []string) error {
	key, applies, err := parseKey(typeAndSenders, subID, self)
	if err != nil {
		return err
	}
	route := Route{ByMeid: endpoints == byMeid}
	for group := range strings.SplitSeq(endpoints, ";") {
		if members := splitList(group); len(members) > 0 && !route.ByMeid {
			route.Groups = append(route.Groups, members)
		}
	}
	if err := route.check(); err != nil {
		return err
	}
	if applies {
		t.Routes[key] = route
	}
	return nil
}

// parseKey also reports whether the record is meant for a process known by the addresses in self.
func parseKey(typeAndSenders, subID string, self []string) (key Key, applies bool, err error) {
	typeText, senderList, _ := strings.Cut(typeAndSenders, ",")
	number, err := strconv.ParseInt(strings.TrimSpace(typeText), 10, 32)
	if err != nil {
		return key, false, fmt.Errorf("the message type %.40q is not a 32-bit number", typeText)
	}
	sub, err := strconv.ParseInt(subID, 10, 32)
	if err != nil {
		return key, false, fmt.Errorf("the subscription id %.40q is not a 32-bit number", subID)
	}
	senders := splitList(senderList)
	applies = len(senders) == 0 || slices.ContainsFunc(senders, func(s string) bool { return slices.Contains(self, s) })
	return Key{Type(number), int32(sub)}, applies, nil
}

func splitList(list string) (items []string) {
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}

func assignMeids(t *Table, owner string, meids []string) error {
	if err := CheckAddr(owner); err != nil {
		return err
	}
	for _, meid := range meids {
		if err := checkMeid(meid); err != nil {
			return err
		}
		t.Owners[meid] = owner
	}
	return nil
}

// CheckAddr returns an error unless addr is a "host:port" that can stand in a route table.
func CheckAddr(addr string) error {
	host, port, err := net.SplitHostPort(addr)
	if number, _ := strconv.ParseUint(port, 10, 32); err != nil || number == 0 || number > 65535 || !isWord(host) || strings.ContainsAny(host, ",;/") {
		return fmt.Errorf("the endpoint %.80q is not host:port", addr)
	}
	return nil
}

func checkMeid(meid string) error {
	if !isWord(meid) || len(meid) > MaxMeidLen {
		return fmt.Errorf("the meid %.80q is not one word of at most %d bytes", meid, MaxMeidLen)
	}
	return nil
}

// isWord reports whether text can be written in a record and read back.
func isWord(text string) bool {
	return text != "" && text[0] != '#' && !strings.ContainsFunc(text, func(r rune) bool {
		return r == '|' || r == unicode.ReplacementChar || unicode.IsSpace(r) || !unicode.IsPrint(r)
	})
}
