// Package produce holds the rules of the PM producer: which job gets what of each measurement report. Start
// with [New].
//
// A [Job] has a filter and a destination topic. Each job has a position of its own in its type's input
// topic, and is offered batches of reports from there on while its destination has room.
// [Producer.Distribute] reads each report once for all the jobs that take the batch, and sends one record to
// each destination, with what at least one of its jobs selects. A report is done for a job when its topic has
// acknowledged it, or it has grown too old, or has been refused for good and put among the dead letters.
//
// A job that asks for stored reports also gets a history, once, from one replica. It runs beside the new
// reports, and ends in a marker.
package produce
