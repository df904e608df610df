package api

import (
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

// orderNames are what one API calls the members of a job.
type orderNames struct {
	typeID, owner, definition, resultURI, statusURI string
}

func (n orderNames) check(c *gin.Context, o ics.Order) error {
	if err := present(n.typeID, o.TypeID != ""); err != nil {
		return err
	}
	if err := present(n.owner, o.Owner != ""); err != nil {
		return err
	}
	if err := object(n.definition, o.Definition); err != nil {
		return err
	}
	// The result URI is the producer's to use, and may have any scheme.
	if o.ResultURI != "" && !isAbsolute(o.ResultURI) {
		return badMember(n.resultURI, "want an absolute URI")
	}
	if o.StatusURI != "" {
		return checkCallbackURL(c, n.statusURI, o.StatusURI)
	}
	return nil
}

func isAbsolute(uri string) bool {
	u, err := url.Parse(uri)
	return err == nil && u.Scheme != "" && u.Host != ""
}

func (h handlers) putOrder(c *gin.Context, id string, names orderNames, order ics.Order) error {
	if err := names.check(c, order); err != nil {
		return err
	}
	created, err := h.PutJob(c.Request.Context(), token(c), id, coord.Order(order))
	return replyPut(c, created, err)
}

func (h handlers) listJobIDs(c *gin.Context, typeParameter string) error {
	query, err := httpapi.Query(c)
	if err != nil {
		return err
	}
	ids, err := h.JobIDs(c.Request.Context(), coord.Filter{Type: optional(query, typeParameter), Owner: optional(query, "owner")})
	return replyIDs(c, ids, err)
}

func (h handlers) listTypeIDs(c *gin.Context) error {
	ids, err := h.TypeIDs(c.Request.Context())
	return replyIDs(c, ids, err)
}
