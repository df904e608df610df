package api

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
)

type participantStatistics struct {
	List []clamp.ParticipantStatistics `json:"statisticsList"`
} // @name ParticipantStatisticsList

// @summary List the registered participants, with their health
// @tags monitoring
// @param name query string false "the participant's name"
// @param version query string false "its version"
// @success 200 {array} clamp.Participant
// @router /onap/controlloop/v2/participants [get]
func (h handlers) participants(c *gin.Context) error {
	found, err := h.runtime.Participants(c.Request.Context(), filter(c))
	return reply(c, convertAll(found, toParticipant), err)
}

// @summary Get participants' statistics, newest first
// @tags monitoring
// @param name query string false "the participant's name"
// @param version query string false "its version"
// @param recordCount query int false "at most so many of the newest; 0 means all"
// @param startTime query string false "RFC 3339"
// @param endTime query string false "RFC 3339"
// @success 200 {object} participantStatistics
// @failure 400 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/monitoring/participant [get]
func (h handlers) participantStatistics(c *gin.Context) error {
	f, err := statisticsFilter(c)
	if err != nil {
		return err
	}
	found, err := h.runtime.ParticipantStatistics(c.Request.Context(), f)
	return reply(c, participantStatistics{list(found)}, err)
}

// @summary Get the statistics of an instance's participants
// @tags monitoring
// @param name query string false "the instance's name"
// @param version query string false "its version"
// @param recordCount query int false "at most so many of the newest; 0 means all"
// @param startTime query string false "RFC 3339"
// @param endTime query string false "RFC 3339"
// @success 200 {object} participantStatistics
// @failure 400 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/monitoring/participants/controlloop [get]
func (h handlers) loopParticipantStatistics(c *gin.Context) error {
	f, err := statisticsFilter(c)
	if err != nil {
		return err
	}
	found, err := h.runtime.LoopParticipantStatistics(c.Request.Context(), filter(c), f)
	return reply(c, participantStatistics{list(found)}, err)
}

// @summary Get the statistics of a participant's elements, newest first
// @tags monitoring
// @param name query string false "the participant's name"
// @param version query string false "its version"
// @param id query string false "the element's id"
// @param recordCount query int false "at most so many of the newest; 0 means all"
// @param startTime query string false "RFC 3339"
// @param endTime query string false "RFC 3339"
// @success 200 {object} clamp.ElementStatisticsList
// @failure 400 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/monitoring/clelement [get]
func (h handlers) elementStatistics(c *gin.Context) error {
	f, err := statisticsFilter(c)
	if err != nil {
		return err
	}
	f.Element = c.Query("id")
	found, err := h.runtime.ElementStatistics(c.Request.Context(), f)
	return reply(c, clamp.ElementStatisticsList{List: list(found)}, err)
}

// @summary Get the statistics of an instance's elements
// @tags monitoring
// @param name query string false "the instance's name"
// @param version query string false "its version"
// @param recordCount query int false "at most so many of the newest; 0 means all"
// @param startTime query string false "RFC 3339"
// @param endTime query string false "RFC 3339"
// @success 200 {object} clamp.ElementStatisticsList
// @failure 400 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/monitoring/clelements/controlloop [get]
func (h handlers) loopElementStatistics(c *gin.Context) error {
	f, err := statisticsFilter(c)
	if err != nil {
		return err
	}
	found, err := h.runtime.LoopElementStatistics(c.Request.Context(), filter(c), f)
	return reply(c, clamp.ElementStatisticsList{List: list(found)}, err)
}

func statisticsFilter(c *gin.Context) (f loops.Filter, err error) {
	f.Participant = filter(c)
	if f.Limit, err = strconv.Atoi(cmp.Or(c.Query("recordCount"), "0")); err != nil || f.Limit < 0 {
		return f, httpapi.Errorf(http.StatusBadRequest, "the parameter recordCount must be a whole number from 0 up")
	}
	for name, to := range map[string]*time.Time{"startTime": &f.From, "endTime": &f.To} {
		if text := c.Query(name); text != "" {
			// A zone's "+" that was not escaped arrives as a space.
			if *to, err = time.Parse(time.RFC3339, strings.ReplaceAll(text, " ", "+")); err != nil {
				return f, httpapi.Errorf(http.StatusBadRequest, "the parameter %s must be a time such as 2021-01-10T13:45:00Z", name)
			}
		}
	}
	return f, nil
}
