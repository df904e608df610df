// Package catalog knows which loops and guards are in force: those in the files of a [Folder], and
// those that were deployed from the [Registry] behind the Policy API.
package catalog

import (
	"fmt"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
)

// A Source is one file, or one deployed policy.
type Source struct {
	Name string
	// File is what is in force. For a file that has become invalid, it is the last good version.
	File     controlloop.File
	Problems controlloop.Problems
}

// A Set does not change. A nil one is empty.
type Set struct {
	sources []Source
	loops   map[string]*controlloop.Loop
	guards  []*controlloop.Guard

	longestWindow time.Duration
}

// newSet keeps the first loop of each name, and adds a problem to the sources of the others.
func newSet(sources []Source) *Set {
	s := &Set{loops: map[string]*controlloop.Loop{}}
	owners := map[string]string{}
	for _, source := range sources {
		loops := source.File.Loops
		source.File.Loops = nil
		source.Problems = slices.Clone(source.Problems)
		for _, loop := range loops {
			if owner, taken := owners[loop.Name]; taken {
				source.Problems = append(source.Problems, controlloop.Problem{Message: fmt.Sprintf("the loop %q is already defined by %s", loop.Name, owner)})
				continue
			}
			owners[loop.Name] = source.Name
			s.loops[loop.Name] = &loop
			source.File.Loops = append(source.File.Loops, loop)
			for _, p := range loop.Policies {
				s.longestWindow = max(s.longestWindow, p.Accumulation.Window())
			}
		}
		for _, guard := range source.File.Guards {
			s.guards = append(s.guards, &guard)
			for _, c := range guard.Constraints {
				s.longestWindow = max(s.longestWindow, time.Duration(c.WindowSeconds)*time.Second)
			}
		}
		s.sources = append(s.sources, source)
	}
	return s
}

// Loop returns the loop of that name, or nil.
func (s *Set) Loop(name string) *controlloop.Loop {
	if s == nil {
		return nil
	}
	return s.loops[name]
}

// Guards returns all guards, in a slice that the caller may append to.
func (s *Set) Guards() []*controlloop.Guard {
	if s == nil {
		return nil
	}
	return slices.Clip(s.guards)
}

// LongestWindow returns the longest time for which a guard or a policy counts attempts.
func (s *Set) LongestWindow() time.Duration {
	if s == nil {
		return 0
	}
	return s.longestWindow
}

// Sources returns where the loops and guards come from, in a slice that the caller may append to.
func (s *Set) Sources() []Source {
	if s == nil {
		return nil
	}
	return slices.Clip(s.sources)
}
