package compare_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

// A service is the state machine with one tenant, and a tally of its events.
type service struct {
	t       *testing.T
	machine *state.State

	bins, open, mostOpen, refusedCancels int
	cost                                 event.Quantity
	binsByType                           map[string]int64
}

func newService(t *testing.T, settings event.Settings) *service {
	if settings.MaxItems == 0 {
		settings.MaxItems = event.DefaultSettings().MaxItems
	}
	machine, err := state.New(state.Config{Partitions: 1, Defaults: state.Defaults{Settings: settings, DedupeWindow: 100_000}})
	if err != nil {
		t.Fatal(err)
	}
	return &service{t: t, machine: machine, binsByType: map[string]int64{}}
}

func (s *service) send(records ...string) {
	for _, record := range records {
		if err := s.machine.Apply(&event.Message{Offset: -1, Key: "default", Value: record}, s); err != nil {
			s.t.Fatal(err)
		}
	}
}

func (*service) Forward(int32, *event.Message) {}

func (s *service) Emit(e event.Event) {
	switch e := e.(type) {
	case *event.Placement:
		if e.NewBin {
			s.bins, s.open, s.mostOpen = s.bins+1, s.open+1, max(s.mostOpen, s.open+1)
		}
	case *event.BinClosed:
		if s.open--; e.Reason == event.Emptied {
			s.bins--
		} else if e.BinType != "" {
			s.cost += e.Cost
			s.binsByType[e.BinType]++
		}
	case *event.Rejected:
		if e.Reason == event.TooLate || e.Reason == event.Blocked {
			s.refusedCancels++
		} else if e.Reason != event.Duplicate {
			s.t.Fatalf("rejected: %s", e.Message)
		}
	}
}

func cancelRecord(id int) string { return fmt.Sprintf(`{"type":"cancel","item_id":"%d"}`, id) }

// randomRecords returns items for a bin of weight 30, volume 7 and sides of 10.
// Some of the recent ones are cancelled, and some of those sent again.
func randomRecords(random *rand.Rand) (records []string) {
	var cancelled []int
	item := func(id int) string {
		return fmt.Sprintf(`{"item_id":"%d","size":%d,"volume":%d,"length":%d,"width":%d,"height":%d,"upright":%t,"max_load":%d}`, id,
			1+random.IntN(15), random.IntN(5), 2+random.IntN(7), 2+random.IntN(7), 2+random.IntN(4), random.IntN(2) == 0, random.IntN(30))
	}
	for next := range 90 {
		records = append(records, item(next))
		if id := max(next-random.IntN(6), 0); random.IntN(3) == 0 && !slices.Contains(cancelled, id) {
			records, cancelled = append(records, cancelRecord(id)), append(cancelled, id)
		}
		if last := len(cancelled) - 1; last >= 0 && random.IntN(4) == 0 && next-cancelled[last] < 10 {
			records, cancelled = append(records, item(cancelled[last])), cancelled[:last]
		}
	}
	return records
}

func TestAComparisonAgreesWithTheService(t *testing.T) {
	const types = `bin_types=[{"name":"whole","cost":10},{"name":"light","cost":6,"capacity":20},{"name":"low","cost":6,"max_volume":4,"height":6}]`
	refused, compared := 0, map[string]bool{}
	for i, changes := range [][]string{
		{},
		{"max_open_bins=3", "max_items=4"},
		{"max_volume=7"},
		{"max_volume=7", "max_open_bins=4", "classes=2", "min_room=2"},
		{"length=10", "width=10", "height=10", "max_open_bins=2", "min_support=30"},
		{"length=10", "width=9", "height=11", "max_open_bins=3", "rotation=any", "tolerance=1", "balance=false"},
		{"length=10", "width=9", "height=11", "max_open_bins=1", "rotation=none"},
	} {
		for seed := range uint64(5) {
			records, given := randomRecords(rand.New(rand.NewPCG(seed, uint64(i)))), settings(t, append(changes, "capacity=30", types)...)
			for _, row := range compareText(t, strings.Join(records, "\n"), given).Rows {
				if given.Algorithm = row.Algorithm; !row.InService {
					continue
				}
				s := newService(t, given)
				s.send(append(records, `{"type":"flush"}`)...)
				byType := map[string]int64{}
				for _, count := range row.BinsByType {
					byType[count.Name] = count.Bins
				}
				maps.DeleteFunc(byType, func(_ string, bins int64) bool { return bins == 0 })
				if row.Bins != s.bins || row.MostOpen != s.mostOpen || row.RefusedCancels != s.refusedCancels || *row.Cost != s.cost || !maps.Equal(byType, s.binsByType) {
					t.Errorf("%v, seed %d: the comparison gave %+v, and the service %+v", changes, seed, row, *s)
				}
				refused, compared[row.Algorithm] = refused+s.refusedCancels, true
			}
		}
	}
	if refused == 0 || len(compared) != 6 {
		t.Errorf("%d cancels were refused, under %v", refused, compared)
	}
}
