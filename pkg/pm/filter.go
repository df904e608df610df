package pm

import (
	"slices"
	"strings"
	"sync"
)

// A Filter selects results. An empty field selects everything; a result must pass every field, and
// one entry of each. Case matters.
type Filter struct {
	// SourceNames are whole names of nodes.
	SourceNames []string `json:"sourceNames,omitempty"`
	// MeasuredEntities are parts of the measured entity's DN.
	MeasuredEntities []string `json:"measuredEntityDns,omitempty"`
	// MeasObjInstIDs are parts of an object's DN.
	MeasObjInstIDs []string   `json:"measObjInstIds,omitempty"`
	MeasTypeSpecs  []TypeSpec `json:"measTypeSpecs,omitempty"`
}

// A TypeSpec selects counters of the objects of one class.
type TypeSpec struct {
	// Class is the name in the last RDN of an object's DN.
	Class string `json:"measuredObjClass"`
	// MeasTypes are whole names of counters. None means all.
	MeasTypes []string `json:"measTypes,omitempty"`
}

// AdmitsSource reports whether the filter can select anything from a node's reports.
func (f *Filter) AdmitsSource(name string) bool {
	return len(f.SourceNames) == 0 || slices.Contains(f.SourceNames, name)
}

func containsAny(text string, parts []string) bool {
	return len(parts) == 0 || slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
}

// A choice is some of the counters of one entry.
type choice struct {
	all      bool
	counters []int32
}

func (c choice) empty() bool { return !c.all && len(c.counters) == 0 }

func (c *choice) add(other choice) {
	c.all = c.all || other.all
	c.counters = append(c.counters, other.counters...)
}

func (c *choice) normalize() {
	slices.Sort(c.counters)
	c.counters = slices.Compact(c.counters)
}

// choose returns the counters of an entry that a filter wants of the objects of one class.
func (r *Report) choose(f *Filter, in *info, class string) (c choice) {
	c.all = len(f.MeasTypeSpecs) == 0
	for _, spec := range f.MeasTypeSpecs {
		if spec.Class != class {
			continue
		}
		if len(spec.MeasTypes) == 0 {
			return choice{all: true}
		}
		in.index.Do(func() { r.indexNames(in) })
		for _, name := range spec.MeasTypes {
			for i, ok := in.byName[name]; ok; i, ok = in.sameName[i] {
				c.counters = append(c.counters, i)
			}
		}
	}
	return c
}

func (r *Report) indexNames(in *info) {
	in.byName, in.sameName = make(map[string]int32, len(in.names)), map[int32]int32{}
	for i, quoted := range in.names {
		name := string(unquote(r.bytes(quoted)))
		if previous, taken := in.byName[name]; taken {
			in.sameName[int32(i)] = previous
		}
		in.byName[name] = int32(i)
	}
}

// A plan is what the filters want of the objects of one class in one entry.
type plan struct {
	always choice
	ifID   []conditional
}

type conditional struct {
	choice
	ids []string
}

func (r *Report) plan(filters []*Filter, in *info, class string) (p plan) {
	for _, f := range filters {
		switch c := r.choose(f, in, class); {
		case c.empty():
		case len(f.MeasObjInstIDs) == 0:
			p.always.add(c)
		default:
			p.ifID = append(p.ifID, conditional{c, f.MeasObjInstIDs})
		}
	}
	p.always.normalize()
	return p
}

// selected appends the results of an object that the plan wants.
func (p *plan) selected(dst []result, o *object) []result {
	c := p.always
	c.counters = slices.Clip(c.counters)
	for _, extra := range p.ifID {
		if !c.all && containsAny(o.id, extra.ids) {
			c.add(extra.choice)
		}
	}
	if len(c.counters) > len(p.always.counters) {
		c.normalize()
	}
	switch {
	case c.all:
		return append(dst, o.results...)
	case o.dense || c.empty():
		for _, i := range c.counters {
			if int(i) < len(o.results) {
				dst = append(dst, o.results[i])
			}
		}
	default:
		for _, r := range o.results {
			if _, wanted := slices.BinarySearch(c.counters, r.counter); wanted {
				dst = append(dst, r)
			}
		}
	}
	return dst
}

// A selection is what is left of one entry.
type selection struct {
	objects []*object
	ends    []int // of each object's results
	results []result
}

var scratch = sync.Pool{New: func() any { return new(selection) }}

// selections yields each entry of which something is left. The selection is valid until the next.
func (r *Report) selections(filters []*Filter) func(yield func(*info, *selection) bool) {
	filters = slices.DeleteFunc(slices.Clone(filters), func(f *Filter) bool {
		return !f.AdmitsSource(r.source) || !containsAny(r.dn, f.MeasuredEntities)
	})
	return func(yield func(*info, *selection) bool) {
		s := scratch.Get().(*selection)
		defer func() {
			clear(s.objects[:cap(s.objects)]) // or the pool would keep the report alive
			scratch.Put(s)
		}()
		for _, in := range r.infos {
			*s = selection{s.objects[:0], s.ends[:0], s.results[:0]}
			var p plan
			for i := range in.objects {
				o := &in.objects[i]
				if i == 0 || !in.oneClass && o.class != in.objects[i-1].class {
					p = r.plan(filters, in, o.class)
				}
				if in.oneClass && p.always.empty() && len(p.ifID) == 0 {
					break
				}
				had := len(s.results)
				s.results = p.selected(s.results, o)
				if len(s.results) > had {
					s.objects, s.ends = append(s.objects, o), append(s.ends, len(s.results))
				}
			}
			if len(s.objects) > 0 && !yield(in, s) {
				return
			}
		}
	}
}
