// Package api shows the participant's side of a loop. Orders come over Kafka, not through here.
//
//	@title			CLAMP HTTP participant
//	@version		1.0.0
//	@description	Shows the elements that the participant runs.
//	@license.name	Apache-2.0
//	@produce		json,application/yaml
package api

import (
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/httpapi"
)

// Register adds the API to the server.
//
//	@summary	Get the participant's elements in an instance, by their id
//	@param		name	path		string	true	"the instance's name"
//	@param		version	path		string	true	"its version"
//	@success	200		{object}	map[string]clamp.Element
//	@router		/onap/httpparticipant/elements/{name}/{version} [get]
func Register(s *httpapi.Server, auth clamphttp.Auth, p *participant.Participant) {
	clamphttp.New(s, "/onap/httpparticipant", auth, nil).GET("/elements/:name/:version", p.ServeElements)
}
