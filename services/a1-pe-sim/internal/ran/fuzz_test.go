package ran

import "testing"

func FuzzTopology(f *testing.F) {
	f.Add(`{"cellList": [{"Cell": {"nodeId": "A", "latitude": "52.5", "longitude": -180}}]}`)
	f.Add(`[{"id": 1, "latitude": 90, "longitude": " 1e1", "cellId": "A"}]`)
	f.Fuzz(func(t *testing.T, text string) {
		onEarth := func(id string, p Position) {
			if km := p.distance(Position{}); id == "" || !(km >= 0 && km < 20_016) {
				t.Errorf("%q is at %v, %v km away", id, p, km)
			}
		}
		cells, _ := parseCells([]byte(text))
		for id, c := range cells {
			onEarth(id, c.position)
		}
		ues, _ := parseUEs([]byte(text))
		for id, u := range ues {
			onEarth(id, u.position)
		}
	})
}
