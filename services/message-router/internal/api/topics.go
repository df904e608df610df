package api

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
)

const (
	maxPartitions     = 1000
	maxDescriptionLen = 4096
)

type topicNames struct {
	Topics []string `json:"topics"`
} // @name TopicNames

type topicSummary struct {
	Name         string `json:"topicName"`
	Owner        string `json:"owner"`
	Transactions bool   `json:"txenabled"`
} // @name TopicSummary

type topicSummaries struct {
	Topics []topicSummary `json:"topics"`
} // @name TopicSummaries

// No topic has an owner or an ACL, since there are no API keys.
type topicInfo struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	Owner       string `json:"owner"`
	Readers     acl    `json:"readerAcl"`
	Writers     acl    `json:"writerAcl"`
	Partitions  int    `json:"partitionCount"`
	Replicas    int    `json:"replicationCount"`
} // @name Topic

type acl struct {
	Enabled bool     `json:"enabled"`
	Users   []string `json:"users"`
} // @name ACL

// Clients write the counts as numbers or as strings.
type newTopic struct {
	Name        string     `json:"topicName" validate:"required"`
	Description string     `json:"topicDescription"`
	Partitions  jsondoc.ID `json:"partitionCount" swaggertype:"integer"`
	Replicas    jsondoc.ID `json:"replicationCount" swaggertype:"integer"`
} // @name NewTopic

// @Summary	List the topics' names
// @Tags	topics
// @Success	200	{object}	topicNames
// @Failure	503	{object}	errorBody
// @Router	/topics [get]
func (h handlers) topics(c *gin.Context) error {
	names, err := h.Kafka.Topics(c.Request.Context())
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, topicNames{names})
}

// @Summary	List the topics
// @Tags	topics
// @Success	200	{object}	topicSummaries
// @Failure	503	{object}	errorBody
// @Router	/topics/listAll [get]
func (h handlers) listAll(c *gin.Context) error {
	names, err := h.Kafka.Topics(c.Request.Context())
	if err != nil {
		return err
	}
	list := topicSummaries{make([]topicSummary, len(names))}
	for i, name := range names {
		list.Topics[i].Name = name
	}
	return httpapi.WriteJSON(c, http.StatusOK, list)
}

// @Summary	Describe a topic
// @Tags	topics
// @Param	topic			path		string	true	"the topic"
// @Success	200				{object}	topicInfo
// @Failure	400,403,404,503	{object}	errorBody
// @Router	/topics/{topic} [get]
func (h handlers) topic(c *gin.Context) error {
	name, err := topicOf(c)
	if err != nil {
		return err
	}
	return h.describe(c, name)
}

func (h handlers) describe(c *gin.Context, name string) error {
	topic, err := h.Kafka.Topic(c.Request.Context(), name)
	if err != nil {
		return err
	}
	open := acl{Users: []string{}}
	return httpapi.WriteJSON(c, http.StatusOK, topicInfo{
		Name: name, Description: h.Descriptions.Get(name), Readers: open, Writers: open, Partitions: topic.Partitions, Replicas: topic.Replicas,
	})
}

// @Summary	Create a topic
// @Tags	topics
// @Param	topic			body		newTopic	true	"the topic"
// @Success	200				{object}	topicInfo
// @Failure	400,403,409,503	{object}	errorBody
// @Router	/topics/create [post]
func (h handlers) createTopic(c *gin.Context) (err error) {
	var body newTopic
	if err := httpapi.DecodeObject(c, &body); err != nil {
		return err
	}
	topic := kafka.Topic{Name: body.Name}
	if err := checkTopic(body.Name); err != nil {
		return fmt.Errorf("/topicName: %w", err)
	}
	if len(body.Description) > maxDescriptionLen {
		return httpapi.Errorf(http.StatusBadRequest, "/topicDescription: longer than %d bytes", maxDescriptionLen)
	}
	if topic.Partitions, err = count("/partitionCount", body.Partitions); err != nil {
		return err
	}
	if topic.Replicas, err = count("/replicationCount", body.Replicas); err != nil {
		return err
	}
	if err := h.Kafka.CreateTopic(c.Request.Context(), topic); err != nil {
		return err
	}
	if err := h.Descriptions.Set(body.Name, body.Description); err != nil {
		return err
	}
	return h.describe(c, body.Name)
}

// count returns 0, which is the default, for one that is left out.
func count(pointer string, given jsondoc.ID) (int, error) {
	if given == "" {
		return 0, nil
	}
	n, err := strconv.Atoi(string(given))
	if err != nil || n < 0 || n > maxPartitions {
		return 0, httpapi.Errorf(http.StatusBadRequest, "%s: want a whole number from 1 to %d", pointer, maxPartitions)
	}
	return n, nil
}

// @Summary	Delete a topic with its messages
// @Tags	topics
// @Produce	plain,json
// @Param	topic			path		string	true	"the topic"
// @Success	200				{string}	string
// @Failure	400,403,404,503	{object}	errorBody
// @Router	/topics/{topic} [delete]
func (h handlers) deleteTopic(c *gin.Context) error {
	name, err := topicOf(c)
	if err == nil {
		err = h.Kafka.DeleteTopic(c.Request.Context(), name)
	}
	if err == nil {
		err = h.Descriptions.Set(name, "")
	}
	if err != nil {
		return err
	}
	return httpapi.WriteText(c, http.StatusOK, "Topic ["+name+"] deleted successfully")
}
