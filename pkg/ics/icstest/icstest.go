// Package icstest is a small ICS in memory, for the tests of a producer. Start with [New].
package icstest

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
)

// A Server takes the registrations of types and producers, and lists each producer's jobs. Jobs come
// from the test or through PUT /data-consumer/v1/info-jobs/ID, and are not checked against a schema.
type Server struct {
	URL string

	t     testing.TB
	calls *httpcall.Client

	mu        sync.Mutex
	down      bool
	revision  int
	types     map[string]ics.Type
	producers map[string]ics.Registration
	jobs      map[string]ics.Job
}

// New starts a server on loopback that lasts as long as the test.
func New(t testing.TB) *Server {
	s := &Server{t: t, calls: httpcall.New(await.Timeout), jobs: map[string]ics.Job{}}
	s.ForgetProducers()
	mux := http.NewServeMux()
	mux.HandleFunc("PUT /data-producer/v1/info-types/{id}", put(func(id string, v ics.Type) { s.types[id] = v }))
	mux.HandleFunc("PUT /data-producer/v1/info-producers/{id}", put(func(id string, v ics.Registration) {
		s.producers[id] = v
		s.revision++
	}))
	mux.HandleFunc("PUT /data-consumer/v1/info-jobs/{id}", put(func(id string, v ics.Order) {
		s.store(ics.Job{ID: id, TypeID: v.TypeID, Definition: v.Definition, TargetURI: v.ResultURI, Owner: v.Owner})
	}))
	mux.HandleFunc("GET /data-producer/v1/info-producers/{id}/{what}", s.serveProducer)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.down {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		mux.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	t.Cleanup(s.calls.Close)
	s.URL = server.URL
	return s
}

func put[T any](store func(id string, v T)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var v T
		if err := json.NewDecoder(r.Body).Decode(&v); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		store(r.PathValue("id"), v)
	}
}

func (s *Server) serveProducer(w http.ResponseWriter, r *http.Request) {
	producer, known := s.producers[r.PathValue("id")]
	etag := fmt.Sprintf(`"%d"`, s.revision)
	switch {
	case !known:
		w.WriteHeader(http.StatusNotFound)
	case r.PathValue("what") == "status":
		_ = json.NewEncoder(w).Encode(ics.ProducerStatus{State: ics.Enabled})
	case r.Header.Get("If-None-Match") == etag:
		w.WriteHeader(http.StatusNotModified)
	default:
		jobs := []ics.Job{}
		for _, job := range s.jobs {
			if _, supported := ics.Resolve(job.TypeID, producer.Types); supported {
				jobs = append(jobs, job)
			}
		}
		w.Header().Set("ETag", etag)
		_ = json.NewEncoder(w).Encode(jobs)
	}
}

func (s *Server) store(job ics.Job) ics.Job {
	job.LastUpdated = time.Now().UTC().Format(time.RFC3339Nano)
	s.jobs[job.ID] = job
	s.revision++
	return job
}

// SetDown makes the server answer every request with 503, or work again.
func (s *Server) SetDown(down bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.down = down
}

// ForgetProducers drops the registrations of all types and producers, and keeps the jobs.
func (s *Server) ForgetProducers() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.types, s.producers = map[string]ics.Type{}, map[string]ics.Registration{}
}

// HideJobs makes the server list no jobs and tell no producer, like an ICS on the wrong store, until restore is called.
func (s *Server) HideJobs() (restore func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	hidden := s.jobs
	s.jobs = map[string]ics.Job{}
	s.revision++
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.jobs = hidden
		s.revision++
	}
}

// Type waits until the type is registered, and returns it.
func (s *Server) Type(id string) ics.Type { return lookup(s, &s.types, "type", id) }

// Producer waits until the producer is registered, and returns its registration.
func (s *Server) Producer(id string) ics.Registration { return lookup(s, &s.producers, "producer", id) }

// Job waits until the job exists, and returns it.
func (s *Server) Job(id string) ics.Job { return lookup(s, &s.jobs, "job", id) }

func lookup[T any](s *Server, in *map[string]T, kind, id string) (v T) {
	s.t.Helper()
	await.True(s.t, kind+" "+id+" in ICS", func() (found bool) {
		s.mu.Lock()
		defer s.mu.Unlock()
		v, found = (*in)[id]
		return found
	})
	return v
}

// PutJob stores a job and posts it to the producers of its type. It returns the first refusal.
func (s *Server) PutJob(job ics.Job) error {
	s.mu.Lock()
	job = s.store(job)
	s.mu.Unlock()
	body, err := json.Marshal(job)
	if err != nil {
		return err
	}
	return s.call(job.TypeID, http.MethodPost, "", body)
}

// DeleteJob removes a job and tells the producers of its type. It returns the first refusal.
func (s *Server) DeleteJob(id string) error {
	s.mu.Lock()
	job := s.jobs[id]
	delete(s.jobs, id)
	s.revision++
	s.mu.Unlock()
	return s.call(job.TypeID, http.MethodDelete, "/"+httpcall.Segment(id), nil)
}

func (s *Server) call(typeID, method, path string, body []byte) error {
	s.mu.Lock()
	producers := slices.Collect(maps.Values(s.producers))
	s.mu.Unlock()
	for _, producer := range producers {
		if _, supported := ics.Resolve(typeID, producer.Types); !supported {
			continue
		}
		if _, err := s.calls.Do(s.t.Context(), method, producer.JobURL+path, body); err != nil {
			return err
		}
	}
	return nil
}
