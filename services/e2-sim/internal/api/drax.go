package api

import (
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
)

func (h handlers) needCU(next httpapi.Handler) httpapi.Handler {
	return func(c *gin.Context) error {
		if h.cu == nil {
			return httpapi.Errorf(http.StatusServiceUnavailable, "there is no CU, since NATS_URL is not set")
		}
		return next(c)
	}
}

// @summary	List the CU's UEs, and what has come of all so far
// @tags		dRAX
// @success	200	{object}	cu.State
// @failure	503	{object}	httpapi.ProblemDetails
// @router		/drax/ues [get]
func (h handlers) listUEs(c *gin.Context) error {
	return httpapi.WriteJSON(c, http.StatusOK, h.cu.State())
}

type arrival struct {
	Count int `json:"count" default:"1"`
} // @name Arrival

// @summary	Have new UEs ask for admission
// @tags		dRAX
// @param		body		body		arrival	true	"how many"
// @success	202			{array}		integer	"their ids"
// @failure	400,429,503	{object}	httpapi.ProblemDetails
// @router		/drax/ues [post]
func (h handlers) addUEs(c *gin.Context) error {
	a := arrival{Count: 1}
	if err := decodeStrictly(c, &a); err != nil {
		return err
	}
	if a.Count < 1 {
		return httpapi.Errorf(http.StatusBadRequest, "/count: got %d, want 1 or more", a.Count)
	}
	ids, err := h.cu.Arrive(a.Count, 0)
	if err != nil {
		return err
	}
	return httpapi.WriteList(c, http.StatusAccepted, ids)
}

// @summary	Have a UE leave
// @tags		dRAX
// @param		id	path	integer	true	"the UE"
// @success	204
// @failure	404,409,503	{object}	httpapi.ProblemDetails
// @router		/drax/ues/{id} [delete]
func (h handlers) releaseUE(c *gin.Context) error { return onUE(c, http.StatusNoContent, h.cu.Release) }

// @summary	Have a UE ask to change its PDU session
// @tags		dRAX
// @param		id	path	integer	true	"the UE"
// @success	202
// @failure	404,409,503	{object}	httpapi.ProblemDetails
// @router		/drax/ues/{id}/modify [post]
func (h handlers) modifyUE(c *gin.Context) error { return onUE(c, http.StatusAccepted, h.cu.Modify) }

func onUE(c *gin.Context, status int, act func(id uint32) error) error {
	id, err := strconv.ParseUint(c.Param("id"), 10, 32)
	if err != nil {
		return httpapi.Errorf(http.StatusNotFound, "there is no UE %.40q", c.Param("id"))
	}
	if err := act(uint32(id)); err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, status)
}
