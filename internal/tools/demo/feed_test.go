package demo

import (
	"context"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/tools/demo/embedded"
)

func TestFeedShowsEachFeature(t *testing.T) {
	local, err := config.LoadLocal(map[string]string{"PARTITIONS": "1", "HTTP_ADDR": "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	missing := map[string]bool{"a position": true, "vector": true, "a cancel": true, "a bin type": true, "a unit with a barcode": true, "an order of several cartons": true}
	see := func(e event.Event) {
		switch e := e.(type) {
		case *event.Placement:
			if delete(missing, e.Algorithm); e.Position != nil {
				delete(missing, "a position")
			}
			if e.OrderID != "" && e.Position != nil && strings.Contains(string(e.Meta), `"barcode"`) {
				delete(missing, "a unit with a barcode")
			}
		case *event.OrderPacked:
			if len(e.BinIDs) > 1 {
				delete(missing, "an order of several cartons")
			}
		case *event.Cancelled:
			delete(missing, "a cancel")
		case *event.BinClosed:
			if e.BinType != "" {
				delete(missing, "a bin type")
			}
		case *event.Rejected:
			if e.Reason == event.Invalid || e.Reason == event.Malformed {
				t.Errorf("%s sent a wrong record: %s", e.Tenant, e.Message)
			}
		}
	}
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	err = Run(ctx, embedded.Config{}, local, zerolog.Nop(), func(ctx context.Context, stack *Stack) (err error) {
		feeding, stop := context.WithCancel(ctx)
		fed := make(chan error)
		go func() { fed <- stack.Feed(feeding) }()
		for ; len(missing) > 0 && err == nil; time.Sleep(100 * time.Millisecond) {
			for _, topic := range stack.Config.Topics.Outputs() {
				err = errors.Join(err, stack.readEvents(ctx, topic, see))
			}
		}
		stop()
		if fedErr := <-fed; !errors.Is(fedErr, context.Canceled) {
			return fedErr
		}
		return err
	})
	if err != nil {
		t.Errorf("did not see %v: %v", slices.Sorted(maps.Keys(missing)), err)
	}
}

func TestTheExamplePalletIsTheFirstCartonsOfTheSample(t *testing.T) {
	pallet, err := os.ReadFile("../../../examples/pallet.csv")
	if err != nil {
		t.Fatal(err)
	}
	cartons := strings.Split(string(cartons(400)), "\n")
	for i, line := range strings.Split(strings.TrimSpace(string(pallet)), "\n") {
		cells := strings.Split(cartons[i], ",")
		if want := strings.Join(slices.Concat(cells[:2], cells[3:4], cells[5:]), ","); strings.TrimSpace(line) != want {
			t.Errorf("line %d is %q, want %q", i+1, line, want)
		}
	}
}
