package stack

import "fmt"

var ranComponents = []Component{peSim, sleepingCellRApp}

const (
	// peSimRIC is the simulator's name at the policy agent.
	peSimRIC = "ric3"
	// reportSeconds is fifty times as fast as the simulator's default, so that a failure plays out in seconds.
	reportSeconds = "0.2"
)

// The stack has no SFTP server, so the simulator serves its PM files itself.
var peSim = Component{
	Name:     "a1-pe-sim",
	Optional: true,
	Ports:    []Port{{"http", 9998}},
	Env: func(l Layout) Env {
		return Env{
			"VNF_CONFIG_FILE": l.File("a1-pe-sim/vnf.config"), "POLICY_TYPE_FILE": l.File("a1-pe-sim/policy-type.json"),
			"TOPOLOGY_CELL_CONFIG_FILE": l.File("a1-pe-sim/cells.json"), "TOPOLOGY_UE_CONFIG_FILE": l.File("a1-pe-sim/ue.json"),
			"VES_COLLECTOR_PROTOCOL": l.Scheme(), "VES_DEFAULTINTERVAL": reportSeconds, "VES_FAILING_CHECKOUT_DELAY": "0.3",
			"FTP_SERVER_PROTOCOL": l.Scheme(), "FTP_SERVER_FILEPATH": "pm-files",
		}
	},
	Files: func(l Layout) map[string]string {
		return map[string]string{
			"a1-pe-sim/vnf.config": fmt.Sprintf("vnfName=gnb-sim\nvesHost=127.0.0.1\nvesPort=%d\nftpHost=127.0.0.1\nftpPort=%d\nrepPeriod=60\n",
				l.Port("ves-collector", "http"), l.Port("a1-pe-sim", "http")),
			"a1-pe-sim/cells.json": simCells, "a1-pe-sim/ue.json": simUEs, "a1-pe-sim/policy-type.json": steeringType,
		}
	},
}

var sleepingCellRApp = Component{
	Name:     "sleeping-cell-rapp",
	Optional: true,
	Ports:    []Port{{"http", 8382}},
	Env: func(l Layout) Env {
		return Env{"ICS_URL": l.URL("ics"), "DMAAP_MR_ADDR": l.URL("message-router"), "RIC_ID": peSimRIC, "SLOT": reportSeconds + "s", "AUDIT_LOG": "false"}
	},
}

const simCells = `{
  "cellList": [
    { "Cell": { "nodeId": "Cell1", "latitude": "52.52", "longitude": "13.40" } },
    { "Cell": { "nodeId": "Cell2", "latitude": "52.52", "longitude": "13.45" } },
    { "Cell": { "nodeId": "Cell3", "latitude": "52.57", "longitude": "13.45" } }
  ]
}
`

const simUEs = `[
  { "id": "emergency_ambulance", "latitude": "52.52", "longitude": "13.41", "cellId": "Cell1" },
  { "id": "mobile_1", "latitude": "52.51", "longitude": "13.40", "cellId": "Cell1" },
  { "id": "mobile_2", "latitude": "52.55", "longitude": "13.45", "cellId": "Cell3" }
]
`

const steeringType = `{
  "name": "traffic_steering",
  "description": "Which cells a UE should use",
  "policy_type_id": 1000,
  "create_schema": {
    "type": "object",
    "required": ["scope", "resources"],
    "properties": {
      "scope": { "type": "object", "required": ["ueId"], "properties": { "ueId": { "type": "string" } } },
      "resources": {
        "type": "array",
        "items": {
          "type": "object",
          "required": ["cellIdList", "preference"],
          "properties": {
            "cellIdList": { "type": "array", "minItems": 1, "items": { "type": "string" } },
            "preference": { "enum": ["SHALL", "PREFER", "AVOID", "FORBID"] }
          }
        }
      }
    }
  }
}
`
