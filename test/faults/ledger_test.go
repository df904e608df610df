package faults

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

var (
	// errLost is final: a store has answered, and not with what it acknowledged.
	errLost = errors.New("an acknowledged write is lost")
	// errOutOfOrder is final too.
	errOutOfOrder = errors.New("messages were delivered out of order")
	// errMissing is a loss only if it lasts, since messages may be on their way.
	errMissing = errors.New("acknowledged messages are missing")
)

// Each write carries a number that no other has, mostly as the text "mark-N", so one pattern reads
// the answers of every API. A policy for the example xApp can hold it only as its threshold.
var markPattern = regexp.MustCompile(`(?:mark-|"threshold":|"key\d+":)(\d+)`)

func marksIn(text string) (marks []int) {
	for _, match := range markPattern.FindAllStringSubmatch(text, -1) {
		n, _ := strconv.Atoi(match[1])
		marks = append(marks, n)
	}
	return marks
}

func acknowledged(r daemontest.Reply) bool { return r.Status/100 == 2 }

func refusal(r daemontest.Reply) error {
	if acknowledged(r) {
		return nil
	}
	return fmt.Errorf("got %d %.300s", r.Status, r.Body)
}
