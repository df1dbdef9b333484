package pipeline

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/test/teststack"
)

// Replica is a consumer process.
type Replica struct {
	*teststack.Process

	pipeline *Pipeline
	number   int
	address  string
}

// Start starts a replica and waits until it is ready.
func (p *Pipeline) Start(env ...string) *Replica {
	p.tb.Helper()
	replica := p.Launch(env...)
	p.Await(replica.Ready)
	return replica
}

// Launch starts a replica, with further NAME=value pairs. If the test fails, it shows the end of the replica's log.
func (p *Pipeline) Launch(env ...string) *Replica {
	p.tb.Helper()
	return p.LaunchProgram(teststack.Binary(p.tb, "consumer"), env...)
}

// StartRelease is Start for a release's consumer.
func (p *Pipeline) StartRelease(release teststack.Release, env ...string) *Replica {
	p.tb.Helper()
	p.ranRelease = true
	replica := p.LaunchProgram(release.Binary(p.tb, "consumer"), env...)
	p.Await(replica.Ready)
	return replica
}

// LaunchProgram is Launch for any build of the consumer.
func (p *Pipeline) LaunchProgram(program string, env ...string) *Replica {
	p.tb.Helper()
	replica := &Replica{pipeline: p, number: len(p.replicas) + 1, address: teststack.FreeAddress(p.tb)}
	cmd := p.command(program)
	cmd.Env = slices.Concat(cmd.Env, env, []string{"HTTP_ADDR=" + replica.address})
	replica.Process = teststack.Start(p.tb, cmd)
	p.replicas = append(p.replicas, replica)
	p.tb.Cleanup(func() {
		if _, race, found := strings.Cut(replica.Output(), "WARNING: DATA RACE"); found {
			p.tb.Errorf("replica %d has a data race:%.8000s", replica.number, race)
		}
		if p.tb.Failed() && replica.number > len(p.replicas)-4 {
			p.tb.Logf("the log of replica %d ends:\n%s", replica.number, lastLines(replica.Output()))
		}
	})
	return replica
}

// Replicas returns those that the test has not ended, oldest first.
func (p *Pipeline) Replicas() []*Replica {
	return slices.DeleteFunc(slices.Clone(p.replicas), (*Replica).Ended)
}

// AwaitBalance waits until every replica is ready, and has its share of that many partitions.
func (p *Pipeline) AwaitBalance(partitions int) {
	p.tb.Helper()
	p.Await(func() error {
		replicas, total := p.Replicas(), 0
		for _, replica := range replicas {
			owned := int(replica.Metric("stowage_owned_partitions"))
			if owned < partitions/len(replicas) {
				return fmt.Errorf("replica %d owns %d of %d partitions", replica.number, owned, partitions)
			}
			if err := replica.Ready(); err != nil {
				return err
			}
			total += owned
		}
		if total != partitions {
			return fmt.Errorf("the replicas own %d of %d partitions", total, partitions)
		}
		return nil
	})
}

// AwaitHeartbeats waits until the heartbeats in Redis name that many partitions.
func (p *Pipeline) AwaitHeartbeats(partitions int) {
	p.tb.Helper()
	p.Await(func() error {
		named := 0
		for _, key := range p.Redis.Keys(p.tb.Context(), "stowage:heartbeats:*"+p.Prefix+"*").Val() {
			named += strings.Count(strings.Join(p.Redis.HVals(p.tb.Context(), key).Val(), ""), `"index"`)
		}
		if named != partitions {
			return fmt.Errorf("the heartbeats name %d of %d partitions", named, partitions)
		}
		return nil
	})
}

// Stop sends SIGTERM, after which the replica must exit with status 0.
func (r *Replica) Stop() {
	r.pipeline.tb.Helper()
	if status := r.Process.Stop(); status != 0 {
		r.pipeline.tb.Fatalf("replica %d exited with %d after SIGTERM", r.number, status)
	}
}

// URL returns the start of the addresses of the replica's routes.
func (r *Replica) URL() string { return "http://" + r.address }

// Ready returns nil if /readyz says so.
func (r *Replica) Ready() error {
	_, err := r.Get("/readyz")
	return err
}

// Get returns the body of a page whose status is 200.
func (r *Replica) Get(path string) (string, error) {
	request, err := http.NewRequestWithContext(r.pipeline.tb.Context(), http.MethodGet, r.URL()+path, nil)
	if err != nil {
		return "", err
	}
	response, err := (&http.Client{Timeout: 20 * time.Second}).Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("replica %d answers %s with %s: %s", r.number, path, response.Status, body)
	}
	return string(body), err
}

// Metric returns the sum of the series whose name and labels start with prefix, or -1 if there is none.
func (r *Replica) Metric(prefix string) float64 {
	page, _ := r.Get("/metrics")
	sum, found := 0.0, false
	for line := range strings.Lines(page) {
		if strings.HasPrefix(line, prefix) {
			value, err := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
			r.pipeline.Must(err)
			sum, found = sum+value, true
		}
	}
	if !found {
		return -1
	}
	return sum
}

// AwaitMetric waits until Metric returns want.
func (r *Replica) AwaitMetric(prefix string, want float64) {
	r.pipeline.tb.Helper()
	r.pipeline.Await(func() error {
		if got := r.Metric(prefix); got != want {
			return fmt.Errorf("replica %d has %s = %v, want %v", r.number, prefix, got, want)
		}
		return nil
	})
}

func lastLines(text string) string {
	lines := strings.SplitAfter(text, "\n")
	return strings.Join(lines[max(len(lines)-40, 0):], "")
}
