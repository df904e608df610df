package api

import (
	"maps"
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/httpapi"
)

func (s *Simulator) registerA1(r *httpapi.API) {
	const policyType, policy = "/policytypes/:type", "/policytypes/:type/policies/:id"
	r.GET("/healthcheck", s.healthcheck)
	r.GET("/policytypes", s.typeIDs)
	r.GET(policyType, typed(s.getType))
	r.PUT(policyType, typed(s.putType))
	r.DELETE(policyType, typed(s.deleteType))
	r.GET(policyType+"/policies", typed(s.policyIDs))
	r.GET(policy, typed(s.getPolicy))
	r.PUT(policy, typed(s.putPolicy))
	r.DELETE(policy, typed(s.deletePolicy))
	r.GET(policy+"/status", typed(s.getStatus))
}

// typed reads the path's type ID for a handler.
func typed(h func(*gin.Context, a1.TypeID) error) httpapi.Handler {
	return func(c *gin.Context) error {
		id, err := a1.ParseTypeID(c.Param("type"))
		if err != nil {
			return httpapi.Errorf(http.StatusBadRequest, "%v", err)
		}
		return h(c, id)
	}
}

// healthcheck godoc
//
//	@summary	Say that A1 is up
//	@tags	A1
//	@success 200
//	@router	/a1-p/healthcheck [get]
//	@router	/v1/a1-p/healthcheck [get]
func (s *Simulator) healthcheck(c *gin.Context) error {
	return httpapi.WriteEmpty(c, http.StatusOK)
}

// typeIDs godoc
//
//	@summary	List the policy types
//	@tags	A1
//	@success 200 {array} int
//	@router	/a1-p/policytypes [get]
//	@router	/v1/a1-p/policytypes [get]
func (s *Simulator) typeIDs(c *gin.Context) error {
	return httpapi.WriteList(c, http.StatusOK, s.Network.TypeIDs())
}

// getType godoc
//
//	@summary	Read a policy type
//	@tags	A1
//	@param type path int true "the policy type"
//	@success 200 {object} a1.PolicyType
//	@failure 404 {string} string
//	@router	/a1-p/policytypes/{type} [get]
//	@router	/v1/a1-p/policytypes/{type} [get]
func (s *Simulator) getType(c *gin.Context, typeID a1.TypeID) error {
	doc, err := s.Network.Type(typeID)
	if err != nil {
		return err
	}
	return httpapi.WriteRawJSON(c, http.StatusOK, doc)
}

// putType godoc
//
//	@summary	Create or replace a policy type
//	@tags	A1
//	@param type path int true "the policy type"
//	@param body body a1.PolicyType true "the type"
//	@success 201
//	@failure 400 {string} string
//	@router	/a1-p/policytypes/{type} [put]
//	@router	/v1/a1-p/policytypes/{type} [put]
func (s *Simulator) putType(c *gin.Context, typeID a1.TypeID) error {
	doc, err := httpapi.ReadObject(c)
	if err != nil {
		return err
	}
	return done(c, http.StatusCreated, s.Network.PutType(typeID, doc))
}

// deleteType godoc
//
//	@summary	Delete a policy type that has no policies
//	@tags	A1
//	@param type path int true "the policy type"
//	@success 204
//	@failure 400 {string} string
//	@failure 404 {string} string
//	@router	/a1-p/policytypes/{type} [delete]
//	@router	/v1/a1-p/policytypes/{type} [delete]
func (s *Simulator) deleteType(c *gin.Context, typeID a1.TypeID) error {
	return done(c, http.StatusNoContent, s.Network.DeleteType(typeID))
}

// policyIDs godoc
//
//	@summary	List a type's policies
//	@tags	A1
//	@param type path int true "the policy type"
//	@success 200 {array} string
//	@failure 404 {string} string
//	@router	/a1-p/policytypes/{type}/policies [get]
//	@router	/v1/a1-p/policytypes/{type}/policies [get]
func (s *Simulator) policyIDs(c *gin.Context, typeID a1.TypeID) error {
	policies, err := s.Network.Policies(typeID)
	if err != nil {
		return err
	}
	return httpapi.WriteList(c, http.StatusOK, slices.Sorted(maps.Keys(policies)))
}

// getPolicy godoc
//
//	@summary	Read a policy
//	@tags	A1
//	@param type path int true "the policy type"
//	@param id path string true "the policy"
//	@success 200 {object} object
//	@failure 404 {string} string
//	@router	/a1-p/policytypes/{type}/policies/{id} [get]
//	@router	/v1/a1-p/policytypes/{type}/policies/{id} [get]
func (s *Simulator) getPolicy(c *gin.Context, typeID a1.TypeID) error {
	p, err := s.Network.Policy(typeID, c.Param("id"))
	if err != nil {
		return err
	}
	return httpapi.WriteRawJSON(c, http.StatusOK, p.Body)
}

// putPolicy godoc
//
//	@summary	Create or replace a policy, and hand over its UE
//	@tags	A1
//	@param type path int true "the policy type"
//	@param id path string true "the policy"
//	@param body body object true "the policy"
//	@success 202
//	@failure 400 {string} string
//	@failure 404 {string} string
//	@router	/a1-p/policytypes/{type}/policies/{id} [put]
//	@router	/v1/a1-p/policytypes/{type}/policies/{id} [put]
func (s *Simulator) putPolicy(c *gin.Context, typeID a1.TypeID) error {
	body, err := httpapi.ReadObject(c)
	if err != nil {
		return err
	}
	return done(c, http.StatusAccepted, s.Network.PutPolicy(typeID, c.Param("id"), body))
}

// deletePolicy godoc
//
//	@summary	Delete a policy
//	@tags	A1
//	@param type path int true "the policy type"
//	@param id path string true "the policy"
//	@success 202
//	@failure 404 {string} string
//	@router	/a1-p/policytypes/{type}/policies/{id} [delete]
//	@router	/v1/a1-p/policytypes/{type}/policies/{id} [delete]
func (s *Simulator) deletePolicy(c *gin.Context, typeID a1.TypeID) error {
	return done(c, http.StatusAccepted, s.Network.DeletePolicy(typeID, c.Param("id")))
}

// getStatus godoc
//
//	@summary	Read a policy's status
//	@tags	A1
//	@param type path int true "the policy type"
//	@param id path string true "the policy"
//	@success 200 {object} a1.InstanceStatus
//	@failure 404 {string} string
//	@router	/a1-p/policytypes/{type}/policies/{id}/status [get]
//	@router	/v1/a1-p/policytypes/{type}/policies/{id}/status [get]
func (s *Simulator) getStatus(c *gin.Context, typeID a1.TypeID) error {
	p, err := s.Network.Policy(typeID, c.Param("id"))
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, a1.InstanceStatus{Status: a1.InEffect, CreatedAt: p.Created})
}
