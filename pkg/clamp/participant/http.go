package participant

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
)

// ServeElements is [Participant.Elements] as the handler of a route that ends in /:name/:version.
func (p *Participant) ServeElements(c *gin.Context) error {
	elements, err := p.Elements(c.Request.Context(), clamp.ID{Name: c.Param("name"), Version: c.Param("version")})
	if err != nil {
		return err
	}
	return clamphttp.Write(c, http.StatusOK, elements)
}
