package sim

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/state"
)

// script takes one partition through given steps, with the product's own settings and no random fault. Seeded runs
// judge the events. Scripts check the rest: when the loop writes, what it keeps, and what it reports.
type script struct {
	*client

	t     *testing.T
	trace *strings.Builder
}

func runScript(t *testing.T, steps func(*script)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		var trace strings.Builder
		w := newWorld(Options{Trace: &trace})
		w.faultsOff, w.fetchLimit, w.assignments = true, 1000, w.assignments[:1]
		w.env = partition.Env{Env: ledger.Env{Topics: names, Metrics: metrics.New()}}
		w.upgrades = upgrades{firstLevel: level.Newest, after: time.Hour}
		w.defaults = state.Defaults{Settings: event.DefaultSettings(), DedupeWindow: 10_000}
		for topic := range w.topics {
			w.topics[topic] = w.topics[topic][:1]
		}
		if _, err := w.direct(func(c *client, _ context.Context) { steps(&script{c, t, &trace}) }); err != nil {
			t.Error(err)
		}
		if w.openReaders != 0 {
			t.Errorf("%d readers were left open", w.openReaders)
		}
	})
}

func (s *script) sleep(d time.Duration) { _ = s.Sleep(s.t.Context(), d) }

// letWork waits long enough for the owner to do all that needs no timer.
func (s *script) letWork() { s.sleep(10 * time.Millisecond) }

func (s *script) start() {
	s.startOwner(s.assignments[0])
	s.letWork()
}

// stop ends the owner as SIGTERM does.
func (s *script) stop() {
	s.assignments[0].unassigned = true
	s.assignments[0].holder.stop()
	s.await(s.t.Context(), "stopping", func() bool { return s.assignments[0].holder.process.dead })
}

// crash kills the owner and empties Redis.
func (s *script) crash() {
	s.stopOwners(s.t.Context(), s.assignments[0])
	clear(s.redis.keys)
}

func (s *script) topic(name string) *partitionLog { return s.topics[name][0] }

// write appends a record of the tenant "acme" to the items topic.
func (s *script) write(format string, args ...any) {
	m := event.Message{Key: "acme", Value: fmt.Sprintf(format, args...), Time: event.Time(s.Now().UnixMilli())}
	s.topic(names.Items).add(kafka.Record{Message: m, Producer: kafka.NoProducer})
}

// pack sends small items with long ids, and gives the owner a moment to answer them.
func (s *script) pack(items int) {
	for range items {
		s.workload.items++
		s.write(`{"item_id":"%0120d","size":0.0007}`, s.workload.items)
	}
	s.letWork()
}

func (s *script) status() partition.Status { return s.assignments[0].holder.runner.Status() }

func (s *script) expect(holds bool, format string, args ...any) {
	s.t.Helper()
	if !holds {
		s.t.Errorf(format, args...)
	}
}

// expectError expects an error that has the text, or none if that is empty.
func (s *script) expectError(err error, text string) {
	s.t.Helper()
	s.expect(err == nil && text == "" || err != nil && text != "" && strings.Contains(err.Error(), text), "got the error %v, want %q", err, text)
}

// commandsDuring counts the commands that Redis gets while the owner packs an item every so often.
func (s *script) commandsDuring(d, every time.Duration) int {
	before := s.redis.commands
	for end := s.now + d; s.now < end; s.sleep(min(every, d)) {
		if every != never {
			s.pack(1)
		}
	}
	return s.redis.commands - before
}

func (s *script) expectLogged(times int, text string) {
	s.t.Helper()
	got := strings.Count(s.trace.String(), text)
	s.expect(got == times, "the log has %q %d times, want %d", text, got, times)
}

func (s *script) expectHalt(cause string) {
	s.t.Helper()
	got := s.status().HaltCause
	s.expect(strings.Contains(got, cause), "the halt's cause is %q, want %q", got, cause)
}

func (s *script) expectMetrics(lines ...string) {
	s.t.Helper()
	page := httptest.NewRecorder()
	s.env.Metrics.Handler().ServeHTTP(page, httptest.NewRequestWithContext(s.t.Context(), http.MethodGet, "/metrics", nil))
	for _, line := range lines {
		s.expect(strings.Contains(page.Body.String(), "\n"+line+"\n"), "the metrics lack %s", line)
	}
}
