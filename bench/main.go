// Command bench measures Stowage against the same job on Kafka Streams, and against a
// plain copy. Run it through scripts/bench. docs/dev/benchmarks.md gives the method.
package main

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/internal/cli"
)

type options struct {
	JSON     bool          `help:"End with the ratios as one line of JSON."`
	Growth   bool          `help:"Measure how Stowage's costs grow with items, tenants, bins and state, and how it fails over."`
	Limits   bool          `help:"Measure the peak memory of a consumer while one tenant or client strains it, once for each way."`
	HTTP     bool          `name:"http" help:"Measure an item's latency over HTTP against a Kafka client's, and quotes on one core."`
	Only     []string      `placeholder:"NAME" help:"Run only these: stowage, streams, streams-10ms, copy, copy-wide, copy-kafka-go. With --growth: items, tenants, bins, 3d, orders, hot, long, recovery, failover, footprint. With --limits: the names in its table."`
	Baseline string        `placeholder:"REVISION" help:"Also run the consumer of this git revision, under the name baseline. With --limits: let that one fill the tenant, and measure the upgrade."`
	Quick    bool          `help:"One round with a fifth of the load. Too short for the JVM to warm up."`
	Profile  string        `placeholder:"DIR" type:"path" help:"Write the consumer's CPU and heap profiles here."`
	Rounds   int           `default:"3" help:"Runs of each program."`
	WarmUp   int64         `default:"1000000" help:"Items before the measured ones. With --growth, three times as many, which fills the duplicate window."`
	Items    int64         `default:"2000000" help:"Measured items."`
	Seed     uint64        `help:"Draw other tenants and sizes for the items."`
	Steady   time.Duration `default:"10s" help:"How long to measure latency; 0 for not at all."`
	Root     string        `hidden:"" default:"." type:"path"`
}

func main() {
	cli.Program{Name: "scripts/bench", Grammar: new(options), About: `Measure Stowage against Kafka Streams and a plain copy, on Apache Kafka and redis-server.
It needs Linux, a JDK, Maven and a quiet machine.

  scripts/bench --json
  scripts/bench --baseline HEAD~1 --only stowage,baseline
  scripts/bench --quick --only stowage --profile /tmp/profiles`}.Main()
}

func (o *options) Validate() error {
	switch {
	case o.Rounds < 1 || o.Items < minItems || o.WarmUp < minItems || o.Steady < 0:
		return errors.New("give at least one round, 100,000 items and as many to warm up, and no negative time")
	case o.JSON && (o.Growth || o.Limits || o.HTTP || o.Only != nil || o.Steady == 0):
		return errors.New("--json needs the whole comparison: leave out --growth, --limits, --http, --only and --steady 0")
	}
	return nil
}

func (o *options) Run(ctx context.Context, streams cli.Streams) error {
	if o.Quick {
		o.Rounds, o.WarmUp, o.Items, o.Steady = 1, o.WarmUp/5, o.Items/5, o.Steady/2
	}
	h, err := newHarness(o, streams)
	if err != nil {
		return err
	}
	defer h.close()
	if o.Limits {
		return h.strainAll(ctx)
	}
	if o.HTTP {
		return h.overHTTP(ctx)
	}
	if o.Growth {
		return h.grow(ctx)
	}
	return h.compare(ctx)
}
