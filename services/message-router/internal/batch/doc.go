// Package batch holds the rules of the message router: how the body of a publish is split into messages.
// Start with [Split].
//
// The content type decides the format: JSON objects, lines of text, or Cambria's length-prefixed records,
// plain or gzipped. A body is taken whole or refused whole. Nothing is kept here: the messages go to Kafka,
// which also holds each group's position.
package batch
