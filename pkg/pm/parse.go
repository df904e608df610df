package pm

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
)

// minResultSize is the length of the shortest usual result, with its comma.
const minResultSize = len(`{"p":1,"sValue":"1"},`)

// A parser builds a report's index. Members that it does not know are kept for the output.
type parser struct {
	cursor
	report  *Report
	results []result  // of the current object
	block   *[]result // where objects' results are allocated
}

// parseCompact indexes the report at the front of text, and returns its length.
func parseCompact(text []byte, block *[]result) (*Report, int, error) {
	r := &Report{text: text}
	p := &parser{cursor: cursor{text: text}, report: r, block: block}
	p.object(map[string]func(){"event": p.event})
	if r.list.to == 0 {
		p.fail("this is not a PM report: it has no /event/perf3gppFields/measDataCollection/measInfoList")
	}
	if p.failed != nil {
		return nil, 0, p.failed
	}
	r.length = p.pos
	return r, p.pos, nil
}

func (p *parser) object(known map[string]func()) {
	for name := range p.members() {
		if read := known[string(name)]; read != nil {
			read()
		} else {
			p.value()
		}
	}
}

func (p *parser) event() {
	r := p.report
	collection := map[string]func(){
		"measuredEntityDn": func() { r.dn = string(p.string()) },
		"measInfoList":     p.infoList,
	}
	p.object(map[string]func(){
		"commonEventHeader": func() {
			p.object(map[string]func(){
				"sourceName":         func() { r.source = string(p.string()) },
				"startEpochMicrosec": func() { r.startTime = p.value() },
				"lastEpochMicrosec":  func() { r.lastTime = p.value() },
			})
		},
		"perf3gppFields": func() { p.object(map[string]func(){"measDataCollection": func() { p.object(collection) }}) },
	})
}

func (p *parser) since(start int) span { return span{uint32(start), uint32(p.pos)} }

// keep adds the member that has just been read to others.
func (p *parser) keep(others *span, start int) {
	r := p.report
	switch {
	case p.failed != nil:
	case others.to == 0:
		*others = p.since(start)
	case int(others.to)+1 == start:
		others.to = uint32(p.pos)
	default:
		base := uint32(len(r.text) + 1)
		if others.to != base+uint32(len(r.extra)) {
			from := base + uint32(len(r.extra))
			r.extra = append(r.extra, r.bytes(*others)...)
			others.from = from
		}
		r.extra = append(append(r.extra, ','), p.text[start:p.pos]...)
		others.to = base + uint32(len(r.extra))
	}
}

func (p *parser) infoList() {
	start := p.pos
	if p.report.list.to != 0 {
		p.fail("the member is given twice")
	}
	for range p.elements() {
		p.report.infos = append(p.report.infos, p.info())
	}
	p.report.list = p.since(start)
}

func (p *parser) info() *info {
	in := new(info)
	for name, start := range p.members() {
		switch string(name) {
		case "measTypes":
			p.counterNames(in)
		case "measValuesList":
			for range p.elements() {
				in.objects = append(in.objects, p.measuredObject())
			}
		case "measInfoId":
			in.id = p.value()
			p.keep(&in.others, start)
		default:
			p.value()
			p.keep(&in.others, start)
		}
	}
	in.oneClass = true
	for _, o := range in.objects {
		in.oneClass = in.oneClass && o.class == in.objects[0].class
		if int(o.highest) > len(in.names) {
			p.fail(fmt.Sprintf("%.100q has a result with p=%d, and sMeasTypesList has %d names", o.id, o.highest, len(in.names)))
		}
	}
	return in
}

// counterNames passes over "map", which repeats the list.
func (p *parser) counterNames(in *info) {
	for name := range p.members() {
		if string(name) != "sMeasTypesList" {
			p.value()
			continue
		}
		for range p.elements() {
			start := p.pos
			p.string()
			in.names = append(in.names, p.since(start))
		}
	}
}

func (p *parser) measuredObject() (o object) {
	p.results = p.results[:0]
	for name, start := range p.members() {
		switch string(name) {
		case "measResults":
			for range p.elements() {
				if !p.plainResults() {
					p.result()
				}
			}
			continue
		case "measObjInstId":
			o.id = string(p.string())
		case "suspectFlag":
			o.suspect = bytes.EqualFold(bytes.Trim(p.value(), `"`), []byte("true"))
		default:
			p.value()
		}
		p.keep(&o.others, start)
	}
	o.class = classOf(o.id)
	o.dense = true
	for i, r := range p.results {
		o.dense = o.dense && int(r.counter) == i
		o.highest = max(o.highest, r.counter+1)
	}
	if len(p.results) > cap(*p.block)-len(*p.block) {
		*p.block = make([]result, 0, max(len(p.results), min(len(p.text)/minResultSize, 1<<16)))
	}
	from := len(*p.block)
	*p.block = append(*p.block, p.results...)
	o.results = (*p.block)[from:]
	return o
}

// plainResults takes results for as long as they read {"p":1,"sValue":"2"}, and reports whether
// there was one. Nearly all of a report passes through here.
func (p *parser) plainResults() (took bool) {
	const opening, middle = `{"p":`, `,` + valueKey + `"`
	text, i := p.text, p.pos
	for len(text)-i > len(opening) && string(text[i:i+len(opening)]) == opening && text[i+len(opening)] != '0' {
		i += len(opening)
		digits, n := i, int32(0)
		for ; i < len(text) && text[i]-'0' <= 9; i++ {
			n = n*10 + int32(text[i]-'0')
		}
		if i == digits || i > digits+9 || len(text)-i < len(middle) || string(text[i:i+len(middle)]) != middle {
			break
		}
		end := plainUntil(text, i+len(middle))
		if len(text)-end < 3 || text[end] != '"' || text[end+1] != '}' {
			break
		}
		p.results = append(p.results, result{n - 1, span{uint32(i + 1), uint32(end + 1)}})
		took = true
		p.pos = end + len(`"}`)
		i = p.pos + len(",")
		if text[end+2] != ',' {
			break
		}
	}
	return took
}

func (p *parser) result() {
	r := result{counter: -1}
	for name, start := range p.members() {
		value := p.value()
		if string(name) != "p" {
			p.keep(&r.others, start)
		} else if n := number(value); n >= 1 && n < math.MaxInt32 && n == math.Trunc(n) {
			r.counter = int32(n - 1)
		}
	}
	if r.counter < 0 {
		p.fail("a result needs a p, which counts from 1")
	}
	p.results = append(p.results, r)
}

// number also takes the "1" and 1.0 of reports that have been through other tools. Anything else is 0.
func number(value []byte) float64 {
	n, _ := strconv.ParseFloat(string(bytes.Trim(value, `"`)), 64)
	return n
}
