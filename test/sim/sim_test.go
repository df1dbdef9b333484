package sim_test

import (
	"flag"
	"maps"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stowage/stowage/test/sim"
)

var (
	seeds      = flag.Uint64("seeds", 1500, "how many seeds TestSeeds runs")
	first      = flag.Uint64("first", 1, "the first of them")
	crashSeeds = flag.Uint64("crash-seeds", 2, "how many seeds TestCrashAtEveryStep runs")
	crashAt    = flag.Int("crash-at", 0, "in TestSeeds, also kill the owner that takes this step")
	noFence    = flag.Bool("no-fence", false, "let the broker deny a reset its transaction markers")
	trace      = flag.Bool("story", false, "print all that happens in them")
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(800) // a run keeps next to nothing
	m.Run()
}

func run(t *testing.T, options sim.Options) (stats sim.Stats, err error) {
	synctest.Test(t, func(*testing.T) { stats, err = sim.Run(options) })
	return stats, err
}

// mustMeet is what some of a thousand runs must have met.
var mustMeet = []string{
	"crash", "freeze", "two owners at once", "partition handed back", "rolling restart", "several first starts",
	"takeover", "lost heartbeats", "takeover ended", "takeover confirmed by the group",
	"slow request", "failed read", "throttled read", "lost write", "lost acknowledgement", "delayed write", "write from an old owner", "broker outage",
	"batch refused", "batch acknowledged again", "sequence wrap", "applied ahead", "producer forgotten", "foreign output record",
	"torn checkpoint", "compaction", "recovery from redis", "recovery from kafka", "recovery from genesis",
	"slow cache", "lost cache reply", "stale or foreign snapshot", "damaged snapshot", "cache wiped, down or set back", "earlier pipeline",
	"schema fetched", "schema refused",
	"forward", "forward repeated", "added partition", "transaction", "changed defaults",
	"retention", "input lost", "output lost", "asleep through a reset", "replay differs", "reset", "audit under load",
	"items topic replaced", "output topic replaced", "topic replaced while running", "topic replaced while down", "checkpoints lost", "topics mirrored",
	"topic missing for a while", "writes refused", "halted for sequence 0", "halted for endless refusals", "halted for a lower epoch",
	"risen from level 1", "risen from level 2", "risen after the wait", "risen ahead of retention", "upgraded by command", "upgrade interrupted",
	"upgrade finished by an owner", "reset below the newest level", "older replica in the group", "older checkpoint pruned",
	"acknowledged", "acknowledgement owed after a rise", "cancelled", "placed by vector", "placed by 3d", "closed with a bin type", "closed for emptied",
	"rejected as too_late", "rejected as unknown_item", "rejected as blocked", "rejected as unknown_tenant",
	"placed by plan", "order packed", "order finished by a reset", "rejected as interrupted",
	"placed by hm", "placed by rhm", "placed by best-fit", "placed by adaptive",
	"closed for full", "closed for max_items", "closed for open_limit", "closed for max_age",
	"closed for flush", "closed for manual", "closed for reconfigured", "closed for reset",
	"rejected as malformed", "rejected as invalid", "rejected as too_large",
	"rejected as duplicate", "rejected as unknown_bin", "rejected as limit",
}

func TestSeeds(t *testing.T) {
	const mostFailures = 20
	total, failures := sim.Stats{}, 0
	for seed := *first; seed < *first+*seeds; seed++ {
		options := sim.Options{Seed: seed, CrashAt: *crashAt, NoFence: *noFence}
		if *trace {
			options.Trace = t.Output()
		}
		stats, err := run(t, options)
		if err != nil {
			t.Errorf("%v\nreplay it: go test ./test/sim -run 'TestSeeds$' -first %d -seeds 1 -no-fence=%t -story", err, seed, *noFence)
			if failures++; failures == mostFailures {
				t.FailNow()
			}
		}
		for what, count := range stats {
			total[what] += count
		}
	}
	for _, what := range slices.Sorted(maps.Keys(total)) {
		t.Logf("%11d %s", total[what], what)
	}
	for _, what := range mustMeet {
		if total[what] == 0 && *seeds >= 1000 {
			t.Errorf("no run met %q", what)
		}
	}
}

func TestCrashAtEveryStep(t *testing.T) {
	const mostSteps = 1200 // the work grows with their square
	for seed, left := uint64(0), *crashSeeds; left > 0; seed++ {
		stats, err := run(t, sim.Options{Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		if stats[sim.OwnerSteps] > mostSteps {
			continue
		}
		left--
		t.Logf("seed %d has %d steps", seed, stats[sim.OwnerSteps])
		for step := 1; step <= stats[sim.OwnerSteps]; step++ {
			if _, err := run(t, sim.Options{Seed: seed, CrashAt: step}); err != nil {
				t.Fatalf("%v\nreplay it: go test ./test/sim -run 'TestSeeds$' -first %d -seeds 1 -crash-at %d -story", err, seed, step)
			}
		}
	}
}

func TestSeedDecidesEverything(t *testing.T) {
	for seed := range uint64(50) {
		var once, again strings.Builder
		_, _ = run(t, sim.Options{Seed: seed, Trace: &once})
		_, _ = run(t, sim.Options{Seed: seed, Trace: &again})
		if once.Len() == 0 || once.String() != again.String() {
			t.Errorf("seed %d gives two different traces", seed)
		}
	}
}

func TestSabotageFails(t *testing.T) {
	const runs = 100
	breach := regexp.MustCompile("differs from the replay|lacks an event|has no answer|did not reach its home|halted without need")
	for name, sabotage := range map[string]sim.Sabotage{
		"no sequence check":                   sim.NoSequenceCheck,
		"snapshot before the acknowledgement": sim.EarlyAcknowledgement,
		"lost forward":                        sim.LostForward,
	} {
		t.Run(name, func(t *testing.T) {
			failures := 0
			for seed := range uint64(runs) {
				if _, err := run(t, sim.Options{Seed: seed, Sabotage: sabotage}); err != nil && breach.MatchString(err.Error()) {
					failures++
				}
			}
			if t.Logf("%d of %d runs fail", failures, runs); failures < runs/10 {
				t.Error("the simulator hardly notices")
			}
		})
	}
}
