// Package ves has the wire types of the VES Event Listener API, versions 5 and 7, for programs that
// send events to a collector or read them from its topics. Start with [Envelope].
package ves

import (
	"encoding/json"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// An Envelope is the body of POST /eventListener/v7, and the value of each record that a collector
// publishes.
type Envelope struct {
	Event Event `json:"event"`
} // @name Envelope

// A Batch is the body of POST /eventListener/v7/eventBatch. Its events are all of one domain.
type Batch struct {
	Events []Event `json:"eventList"`
} // @name Batch

// An Event has a header, and the fields of the header's domain. Decoding skips those of other domains
// than the ones here.
type Event struct {
	Header       Header        `json:"commonEventHeader"`
	Fault        *Fault        `json:"faultFields,omitempty"`
	Heartbeat    *Heartbeat    `json:"heartbeatFields,omitempty"`
	Notification *Notification `json:"notificationFields,omitempty"`
	StndDefined  *StndDefined  `json:"stndDefinedFields,omitempty"`
} // @name Event

// A Header is the commonEventHeader. Here and in the other types a version is read from a number, as
// version 5 has it, or from a string, and is written as version 7 has it.
type Header struct {
	Version             jsondoc.ID  `json:"version" swaggertype:"string" example:"4.1"`
	ListenerVersion     string      `json:"vesEventListenerVersion,omitempty" example:"7.2.1"`
	Domain              string      `json:"domain" example:"fault"`
	Namespace           string      `json:"stndDefinedNamespace,omitempty"`
	EventID             string      `json:"eventId"`
	EventName           string      `json:"eventName"`
	EventType           string      `json:"eventType,omitempty"`
	Sequence            int64       `json:"sequence"`
	Priority            string      `json:"priority" enums:"High,Medium,Normal,Low"`
	SourceID            string      `json:"sourceId,omitempty"`
	SourceName          string      `json:"sourceName"`
	ReportingEntityID   string      `json:"reportingEntityId,omitempty"`
	ReportingEntityName string      `json:"reportingEntityName"`
	StartEpochMicrosec  json.Number `json:"startEpochMicrosec" swaggertype:"number"`
	LastEpochMicrosec   json.Number `json:"lastEpochMicrosec" swaggertype:"number"`
	TimeZoneOffset      string      `json:"timeZoneOffset,omitempty"`
	VendorName          string      `json:"nfVendorName,omitempty"`
	Internal            *Internal   `json:"internalHeaderFields,omitempty" swaggerignore:"true"`
} // @name Header

// Internal holds what a collector adds to the header.
type Internal struct {
	// CollectorTimeStamp is when the event arrived, in the form of [TimeStampLayout].
	CollectorTimeStamp string `json:"collectorTimeStamp"`
}

// TimeStampLayout is the layout of a collector's time stamp, for package time. The month comes first.
const TimeStampLayout = "Mon, 01 02 2006 15:04:05 MST"

// Fault holds the fields of the domain "fault".
type Fault struct {
	Version         jsondoc.ID `json:"faultFieldsVersion" swaggertype:"string" example:"4.0"`
	AlarmCondition  string     `json:"alarmCondition"`
	Severity        string     `json:"eventSeverity" enums:"CRITICAL,MAJOR,MINOR,WARNING,NORMAL"`
	SourceType      string     `json:"eventSourceType"`
	SpecificProblem string     `json:"specificProblem"`
	Status          string     `json:"vfStatus" example:"Active"`
} // @name Fault

// Heartbeat holds the fields of the domain "heartbeat".
type Heartbeat struct {
	Version         jsondoc.ID `json:"heartbeatFieldsVersion" swaggertype:"string" example:"3.0"`
	IntervalSeconds int        `json:"heartbeatInterval"`
} // @name Heartbeat

// Notification holds the fields of the domain "notification".
type Notification struct {
	Version          jsondoc.ID `json:"notificationFieldsVersion" swaggertype:"string" example:"2.0"`
	ChangeIdentifier string     `json:"changeIdentifier"`
	ChangeType       string     `json:"changeType"`
	Maps             []NamedMap `json:"arrayOfNamedHashMap,omitempty"`
} // @name Notification

// A NamedMap describes one thing that a notification is about, such as a file.
type NamedMap struct {
	Name string            `json:"name"`
	Map  map[string]string `json:"hashMap"`
} // @name NamedMap

// StndDefined holds the fields of the domain "stndDefined", whose data another standard defines.
type StndDefined struct {
	Version         jsondoc.ID      `json:"stndDefinedFieldsVersion" swaggertype:"string" example:"1.0"`
	SchemaReference string          `json:"schemaReference,omitempty"`
	Data            json.RawMessage `json:"data" swaggertype:"object"`
} // @name StndDefined

// A Refusal is the body of a collector's error.
type Refusal struct {
	RequestError RequestError `json:"requestError"`
} // @name Refusal

// A RequestError has one of its two exceptions.
type RequestError struct {
	Service *Exception `json:"ServiceException,omitempty"`
	Policy  *Exception `json:"PolicyException,omitempty"`
} // @name RequestError

// An Exception says why a request was refused. In its text, %1 stands for the first variable, and so on.
type Exception struct {
	MessageID string   `json:"messageId" example:"SVC0002"`
	Text      string   `json:"text"`
	Variables []string `json:"variables,omitempty"`
} // @name Exception
