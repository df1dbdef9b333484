// Package state is the state machine of one partition: its tenants, their open
// bins, and the ids placed lately.
//
// It does no I/O and reads no clock. The same messages give the same events on any
// machine, from the start or from any snapshot, so a new owner can replay a
// partition and publish exactly what the old one would have.
package state

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/planning"
	"github.com/stowage/stowage/packer"
)

// ErrNewer is wrapped by the error for a snapshot or record that a later release wrote.
var ErrNewer = packer.ErrNewer

// Config places a state in its pipeline. To pack with no broker, set Partitions to
// 1 and give the Defaults.
type Config struct {
	Pipeline   string // marks the pipeline's own records; with none, no record counts as one
	Partition  int32  // from Partitions on, the state only forwards
	Partitions int32  // how many the tenants are spread over
	Defaults   Defaults
	Level      int // at which it decides; 0 is the newest

	// NewPacker, if set, makes each group's packer in place of the tenant's algorithm. It lets
	// stowage compare hold other algorithms to the same rules. A snapshot does not keep it.
	NewPacker func(algorithm.Config) (algorithm.Packer, error)
	// AnyNumberOfItems lifts max_items and the limits on a tenant's open items and bytes, so that stowage
	// compare can show an algorithm by itself. Such a state may be too large to be restored from its snapshot.
	AnyNumberOfItems bool
}

// Output receives the effects of a message, in order. Its arguments are reused
// after the call, so copy what you keep. The strings in them never change.
type Output interface {
	// Emit gets an event to publish.
	Emit(e event.Event)
	// Forward gets a message to append to another partition of the items topic.
	Forward(home int32, m *event.Message)
}

// State is one partition's state, for one goroutine.
type State struct {
	config         Config
	defaultRules   *rules // for config.Defaults.Settings
	maxTenantBytes int    // the constant, but in tests

	tenants  []*tenant // in order of arrival
	byName   map[string]*tenant
	window   window
	openBins int64

	ticks    int64      // how many have counted
	clock    event.Time // of the last one
	schedule schedule

	skipped    int64   // a new tenant counts on from here, after events that left no trace
	forwarded  marks   // records that have arrived from other partitions
	answered   answers // records answered before the last reset
	carriedOut answers // configure and close records that the events before that reset show to have been carried out
	abandoned  abandonedBins
	owed       owedEvents

	// rejectsAfterReset is false after a reset by a release below level 3, which passed over a flush
	// or close that could not be decoded if a later record had an answer. A replay must do as it did.
	rejectsAfterReset bool

	step    step
	scratch scratch
}

// step is the record being applied.
type step struct {
	message   *event.Message // nil for a record that a program has made
	offset    int64          // negative with no broker
	forwarded bool
	source    *event.Source // nil with no broker
	time      event.Time
	out       Output

	closer   *event.Source // the source that closings name, if any
	closings int64         // how many bins the record has closed
}

// scratch is memory that is used again, so that an item costs no allocation.
type scratch struct {
	source     event.Source
	placement  event.Placement
	closed     event.BinClosed
	rejected   event.Rejected
	forward    event.Message
	items      []event.BinItem      // of the manifest read last
	doubtful   map[event.Event]bool // rejections among the owed events, between Reset and Skip
	unfinished []*publishedOrder    // between Reset and FinishOrders
	planner    *planning.Planner
	planned    *plannedOrder // by the caller of ApplyPlanned
	rules      *rules        // made last
	lines      []byte        // of a manifest, as they are added
	manifests  []byte        // of a tenant, while they are repacked
	text       strings.Builder
	buckets    []int  // of the window, to prefetch
	sum        uint32 // of what was prefetched, so that the compiler keeps the loads
}

// New returns a state with no tenants.
func New(config Config) (*State, error) {
	s := new(State)
	if err := s.StartOver(config); err != nil {
		return nil, err
	}
	return s, nil
}

// StartOver makes s what [New] would return. It is quicker for a program that packs many short streams, since
// it keeps the working memory, and does not check the same settings again. After an error s must not be used.
func (s *State) StartOver(config Config) (err error) {
	config.Level = cmp.Or(config.Level, level.Newest)
	switch {
	case config.Level < level.First || config.Level > level.Newest:
		return fmt.Errorf("there is no level %d: use %d to %d", config.Level, level.First, level.Newest)
	case config.Partitions < 1 || config.Partition < 0:
		return fmt.Errorf("partition %d of %d: count partitions from 0, and have at least one", config.Partition, config.Partitions)
	}
	*s = State{
		config: config, maxTenantBytes: maxTenantBytes, byName: map[string]*tenant{},
		forwarded: marks{}, answered: answers{}, carriedOut: answers{}, scratch: s.scratch,
	}
	s.defaultRules, err = s.rulesForDefaults(config.Defaults)
	return err
}

// Config returns the state's configuration, with the defaults and the level now in force.
func (s *State) Config() Config { return s.config }
