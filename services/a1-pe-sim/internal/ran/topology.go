package ran

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const earthRadius = 6371 // km

// A Position is in degrees.
type Position struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}

// distance is the haversine distance in km.
func (p Position) distance(q Position) float64 {
	const radians = math.Pi / 180
	hav := func(degrees float64) float64 { return (1 - math.Cos(degrees*radians)) / 2 }
	h := hav(q.Latitude-p.Latitude) + math.Cos(p.Latitude*radians)*math.Cos(q.Latitude*radians)*hav(q.Longitude-p.Longitude)
	return 2 * earthRadius * math.Asin(math.Sqrt(min(h, 1)))
}

// A filePosition is a position as the files have it: in strings, or in numbers.
type filePosition struct{ Latitude, Longitude json.RawMessage }

func (w filePosition) position(at string) (p Position, err error) {
	if p.Latitude, err = degrees(w.Latitude, 90, at+"/latitude"); err == nil {
		p.Longitude, err = degrees(w.Longitude, 180, at+"/longitude")
	}
	return p, err
}

func degrees(raw json.RawMessage, limit float64, at string) (float64, error) {
	if raw == nil {
		return 0, jsondoc.Errorf(at, "missing")
	}
	value, err := strconv.ParseFloat(strings.Trim(string(raw), `" `), 64)
	if err != nil || math.IsNaN(value) || math.Abs(value) > limit {
		return 0, jsondoc.Errorf(at, "%.40s is not a number from -%[2]v to %[2]v", raw, limit)
	}
	return value, nil
}

func checkID[T any](id jsondoc.ID, earlier map[string]T, at string) error {
	if id == "" {
		return jsondoc.Errorf(at, "missing")
	}
	if _, taken := earlier[string(id)]; taken {
		return jsondoc.Errorf(at, "%q is listed twice", id)
	}
	return nil
}

// parseCells reads cells.json. A nil text, which stands for a missing file, has no cells.
func parseCells(text []byte) (map[string]*cell, error) {
	cells := map[string]*cell{}
	if text == nil {
		return cells, nil
	}
	var file struct {
		CellList []struct {
			Cell struct {
				NodeID jsondoc.ID
				filePosition
			}
		}
	}
	if err := jsondoc.Decode(text, &file); err != nil {
		return nil, err
	}
	if file.CellList == nil {
		return nil, jsondoc.Errorf("/cellList", "missing")
	}
	for i, entry := range file.CellList {
		at := fmt.Sprintf("/cellList/%d/Cell", i)
		if err := checkID(entry.Cell.NodeID, cells, at+"/nodeId"); err != nil {
			return nil, err
		}
		position, err := entry.Cell.position(at)
		if err != nil {
			return nil, err
		}
		cells[string(entry.Cell.NodeID)] = &cell{position: position, state: Inactive}
	}
	return cells, nil
}

// parseUEs reads ue.json. A UE's cell need not exist, since the two files change one after the other.
func parseUEs(text []byte) (map[string]*ue, error) {
	ues := map[string]*ue{}
	if text == nil {
		return ues, nil
	}
	var file []struct {
		ID, CellID jsondoc.ID
		filePosition
	}
	if err := jsondoc.Decode(text, &file); err != nil {
		return nil, err
	}
	for i, entry := range file {
		at := fmt.Sprint("/", i)
		if err := checkID(entry.ID, ues, at+"/id"); err != nil {
			return nil, err
		}
		position, err := entry.position(at)
		if err != nil {
			return nil, err
		}
		ues[string(entry.ID)] = &ue{position: position, cell: string(entry.CellID)}
	}
	return ues, nil
}
