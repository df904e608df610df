// Package pm holds the PM library against plain implementations on encoding/xml and encoding/json:
// for equal results, and for speed.
package pm

import (
	"bytes"
	"cmp"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/pm"
)

type report struct {
	Event struct {
		Header struct {
			Domain    string `json:"domain"`
			EventID   string `json:"eventId"`
			EventName string `json:"eventName"`
			Source    string `json:"sourceName"`
			Reporter  string `json:"reportingEntityName"`
			Start     int64  `json:"startEpochMicrosec"`
			Last      int64  `json:"lastEpochMicrosec"`
			Offset    string `json:"timeZoneOffset"`
		} `json:"commonEventHeader"`
		Fields struct {
			Version    string `json:"perf3gppFieldsVersion"`
			Collection struct {
				Period   int64  `json:"granularityPeriod"`
				UserName string `json:"measuredEntityUserName"`
				DN       string `json:"measuredEntityDn"`
				Software string `json:"measuredEntitySoftwareVersion"`
				Infos    []info `json:"measInfoList"`
			} `json:"measDataCollection"`
		} `json:"perf3gppFields"`
	} `json:"event"`
}

type info struct {
	ID struct {
		Text string `json:"sMeasInfoId"`
	} `json:"measInfoId"`
	Types struct {
		List []string `json:"sMeasTypesList"`
	} `json:"measTypes"`
	Objects []object `json:"measValuesList"`
}

type object struct {
	ID      string   `json:"measObjInstId"`
	Suspect string   `json:"suspectFlag"`
	Results []result `json:"measResults"`
}

type result struct {
	P     int    `json:"p" xml:"p,attr"`
	Value string `json:"sValue" xml:",chardata"`
}

// xmlFile is a file of TS 32.435, or with the other set of names of TS 28.532.
type xmlFile struct {
	Header struct {
		Vendor string `xml:"vendorName,attr"`
		Sender struct {
			DN          string `xml:"localDn,attr"`
			Name        string `xml:"senderName,attr"`
			ElementType string `xml:"elementType,attr"`
			SenderType  string `xml:"senderType,attr"`
		} `xml:"fileSender"`
		Times struct {
			Begin time.Time `xml:"beginTime,attr"`
		} `xml:",any"`
	} `xml:"fileHeader"`
	Data []struct {
		Entity struct {
			DN       string `xml:"localDn,attr"`
			Label    string `xml:"userLabel,attr"`
			Software string `xml:"swVersion,attr"`
		} `xml:",any"`
		Infos []xmlInfo `xml:"measInfo"`
	} `xml:"measData"`
	Footer struct {
		Times struct {
			End time.Time `xml:"endTime,attr"`
		} `xml:",any"`
	} `xml:"fileFooter"`
}

type xmlInfo struct {
	ID     string `xml:"measInfoId,attr"`
	Period struct {
		Duration string `xml:"duration,attr"`
	} `xml:"granPeriod"`
	TypeList string   `xml:"measTypes"`
	Types    []result `xml:"measType"`
	Values   []struct {
		LDN     string   `xml:"measObjLdn,attr"`
		List    string   `xml:"measResults"`
		Results []result `xml:"r"`
		Suspect bool     `xml:"suspect"`
	} `xml:"measValue"`
}

// plainConvert returns the JSON of each report, without an event id.
func plainConvert(text []byte) (reports [][]byte, _ error) {
	var file xmlFile
	if err := xml.NewDecoder(bytes.NewReader(text)).Decode(&file); err != nil {
		return nil, err
	}
	sender, begin := file.Header.Sender, file.Header.Times.Begin
	for _, data := range file.Data {
		var r report
		h, c := &r.Event.Header, &r.Event.Fields.Collection
		h.Domain, h.Source = "perf3gpp", cmp.Or(sender.DN, sender.Name)
		h.EventName = fmt.Sprintf("perf3gpp_%s-%s_pmMeasResult", sender.ElementType+sender.SenderType, file.Header.Vendor)
		h.Start, h.Last, h.Offset = begin.UnixMicro(), file.Footer.Times.End.UnixMicro(), begin.Format("-07:00")
		r.Event.Fields.Version = "1.0"
		c.DN, c.UserName, c.Software, c.Infos = cmp.Or(data.Entity.DN, h.Source), data.Entity.Label, data.Entity.Software, []info{}
		for i, in := range data.Infos {
			if i == 0 {
				period, err := time.ParseDuration(strings.ToLower(strings.TrimPrefix(in.Period.Duration, "PT")))
				if err != nil {
					return nil, err
				}
				c.Period = int64(period.Seconds())
			}
			c.Infos = append(c.Infos, plainInfo(in))
		}
		encoded, err := json.Marshal(r)
		if err != nil {
			return nil, err
		}
		reports = append(reports, encoded)
	}
	return reports, nil
}

func plainInfo(in xmlInfo) info {
	out := info{Objects: []object{}}
	out.ID.Text, out.Types.List = in.ID, []string{}
	for i, name := range strings.Fields(in.TypeList) {
		in.Types = append(in.Types, result{i + 1, name})
	}
	slices.SortFunc(in.Types, func(a, b result) int { return a.P - b.P })
	position := map[int]int{}
	for i, t := range in.Types {
		out.Types.List, position[t.P] = append(out.Types.List, t.Value), i+1
	}
	for _, v := range in.Values {
		o := object{v.LDN, fmt.Sprint(v.Suspect), []result{}}
		for i, value := range strings.Fields(v.List) {
			o.Results = append(o.Results, result{i + 1, value})
		}
		for _, r := range v.Results {
			o.Results = append(o.Results, result{position[r.P], r.Value})
		}
		out.Objects = append(out.Objects, o)
	}
	return out
}

// plainFilter returns what any of the filters selects, or nil.
func plainFilter(text []byte, filters ...*pm.Filter) ([]byte, error) {
	var r report
	if err := json.Unmarshal(text, &r); err != nil {
		return nil, err
	}
	c := &r.Event.Fields.Collection
	var infos []info
	for _, in := range c.Infos {
		kept, position := info{ID: in.ID}, map[int]int{}
		for _, o := range in.Objects {
			rdns := strings.Split(o.ID, ",")
			class, _, _ := strings.Cut(rdns[len(rdns)-1], "=")
			var results []result
			for _, res := range o.Results {
				counter := in.Types.List[res.P-1]
				if !slices.ContainsFunc(filters, func(f *pm.Filter) bool { return selects(f, r.Event.Header.Source, c.DN, o.ID, class, counter) }) {
					continue
				}
				if position[res.P] == 0 {
					kept.Types.List = append(kept.Types.List, counter)
					position[res.P] = len(kept.Types.List)
				}
				results = append(results, result{position[res.P], res.Value})
			}
			if results != nil {
				kept.Objects = append(kept.Objects, object{o.ID, o.Suspect, results})
			}
		}
		if kept.Objects != nil {
			infos = append(infos, kept)
		}
	}
	c.Infos = infos
	if infos == nil {
		return nil, nil
	}
	return json.Marshal(r)
}

func selects(f *pm.Filter, source, dn, id, class, counter string) bool {
	return emptyOrAny(f.SourceNames, func(name string) bool { return name == source }) &&
		emptyOrAny(f.MeasuredEntities, func(part string) bool { return strings.Contains(dn, part) }) &&
		emptyOrAny(f.MeasObjInstIDs, func(part string) bool { return strings.Contains(id, part) }) &&
		emptyOrAny(f.MeasTypeSpecs, func(s pm.TypeSpec) bool {
			return s.Class == class && emptyOrAny(s.MeasTypes, func(name string) bool { return name == counter })
		})
}

func emptyOrAny[T any](list []T, ok func(T) bool) bool {
	return len(list) == 0 || slices.ContainsFunc(list, ok)
}
