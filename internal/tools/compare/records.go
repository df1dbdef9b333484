package compare

import (
	"context"
	"fmt"
	"maps"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/state"
)

// Rejections is told of each row that is left out of a workload.
type Rejections func(line int, problem event.Problem)

// A recordReader adds the items and cancels of one file to a workload.
//
// The service's state machine reads each item, so the reader accepts just those
// that the service would place. But whether a cancel succeeds depends on the
// algorithm, so the reader keeps the duplicate window itself, as if each did.
type recordReader struct {
	workload *Workload
	machine  *state.State
	reject   Rejections
	sides    *event.Sides // of a bin, in a comparison of 3d
	space    space.Config // likewise
	window   int

	line    int
	message event.Message
	streams map[stream]int // each one's place among the workload's instances
	placed  int            // how many items have been accepted
	items   map[itemID]itemPlace
}

// A stream is the items of one file that may share a bin.
type stream struct {
	tenant, group       string
	capacity, maxVolume event.Quantity
}

type itemID struct{ tenant, id string }

// An itemPlace says where the latest item with an id is.
type itemPlace struct {
	instance  int
	id        int // see [instance.id]
	serial    int // how many items were accepted before it
	cancelled bool
}

// readRecords adds the records of a file. Of the input's settings only the limits
// of one bin count.
func (in Input) readRecords(ctx context.Context, w *Workload, file *itemfile.File, reject Rejections) error {
	given, rules := &in.Defaults.Settings, event.DefaultSettings()
	rules.Capacity, rules.MaxVolume = given.Capacity, given.MaxVolume
	rules.MaxItems = 1 // its own bins are of no use, so keep none open
	machine, err := state.New(state.Config{Partitions: 1, Defaults: state.Defaults{Settings: rules}})
	if err != nil {
		return err
	}
	rr := &recordReader{workload: w, machine: machine, reject: reject, window: in.Defaults.DedupeWindow, streams: map[stream]int{}, items: map[itemID]itemPlace{}}
	if in.Spatial {
		rr.sides, rr.space = &event.Sides{Length: given.Length, Width: given.Width, Height: given.Height}, packing.SpaceConfig(given)
	}
	for record, err := range file.Records(ctx) {
		if err != nil {
			return err
		}
		if err := rr.read(&record); err != nil {
			return fmt.Errorf("%s: line %d: %w", file.Name(), record.Line, err)
		}
	}
	return nil
}

func (rr *recordReader) read(record *itemfile.Record) error {
	if rr.line, rr.message = record.Line, record.Message(); record.Problem != nil {
		rr.reject(rr.line, *record.Problem)
		return nil
	}
	if record.Command || rr.placed == 0 {
		decoded, _ := event.Decode(&rr.message, level.Newest)
		switch decoded.Kind {
		case event.KindItem:
			rr.workload.offersVolumes = rr.workload.offersVolumes || decoded.HasVolume
		case event.KindCancel:
			rr.cancel(&decoded)
			return nil
		case event.KindFlush, event.KindClose:
			rr.workload.commands++
			return nil
		case event.KindConfigure, event.KindTick, event.KindDefaults:
			rr.workload.commands++
		case event.KindUnknown: // the state machine rejects it
		}
	}
	return rr.machine.Apply(&rr.message, rr)
}

// Emit takes the state machine's answer to a record.
func (rr *recordReader) Emit(e event.Event) {
	switch e := e.(type) {
	case *event.Placement:
		rr.add(e)
	case *event.Rejected:
		rr.refuse(e.Reason, "%s", e.Message)
	case *event.Cancelled, *event.BinClosed: // each algorithm under comparison has bins of its own
	}
}

// Forward is never called, since the state machine has one partition.
func (*recordReader) Forward(int32, *event.Message) {}

func (rr *recordReader) refuse(reason event.Reason, format string, args ...any) {
	rr.reject(rr.line, event.Problem{Reason: reason, Message: fmt.Sprintf(format, args...)})
}

func (rr *recordReader) inWindow(item itemPlace) bool { return rr.placed-item.serial <= rr.window }

func (rr *recordReader) add(e *event.Placement) {
	key := itemID{e.Tenant, strings.Clone(e.ItemID)} // the id points into the record
	earlier, seen := rr.items[key]
	if seen && !earlier.cancelled && rr.inWindow(earlier) {
		rr.refuse(event.Duplicate, "item %q is already in a bin: give a new item a new id", e.ItemID)
		return
	}
	box, ok := rr.box(e.Size)
	if !ok {
		return
	}
	at := rr.instanceFor(e)
	in := &rr.workload.instances[at]
	item := len(in.sizes)
	in.sizes = append(in.sizes, int64(e.Size))
	if in.maxVolume != 0 {
		in.volumes = append(in.volumes, int64(e.Volume))
	}
	if rr.sides != nil {
		in.boxes = append(in.boxes, box)
	}
	if seen && earlier.instance == at && rr.inWindow(earlier) {
		if in.resent == nil {
			in.resent = map[int]int{}
		}
		in.resent[item] = earlier.id
	}
	rr.items[key] = itemPlace{instance: at, id: in.id(item), serial: rr.placed}
	if rr.placed++; len(rr.items) > 2*rr.window {
		maps.DeleteFunc(rr.items, func(_ itemID, item itemPlace) bool { return !rr.inWindow(item) })
	}
}

// box reads the item's sides in a comparison of 3d. It rejects the item, and
// reports false, if they are missing or fit no bin.
func (rr *recordReader) box(weight event.Quantity) (item space.Item, ok bool) {
	if rr.sides == nil {
		return item, true
	}
	decoded, _ := event.Decode(&rr.message, level.Newest)
	box, problem := decoded.Box, decoded.CheckBox()
	if problem != nil {
		rr.reject(rr.line, *problem)
		return item, false
	}
	item = packing.Box(weight, &box)
	if ok = rr.space.Fits(item); !ok {
		rr.refuse(event.TooLarge, "the item's sides, %s × %s × %s, fit no empty bin, however it may be turned", box.Length, box.Width, box.Height)
	}
	return item, ok
}

func (rr *recordReader) instanceFor(e *event.Placement) int {
	key, w := stream{e.Tenant, e.Group, e.Capacity, e.MaxVolume}, rr.workload
	at, known := rr.streams[key]
	if !known {
		at, rr.streams[key] = len(w.instances), len(w.instances)
		w.instances = append(w.instances, instance{capacity: int64(e.Capacity), maxVolume: int64(e.MaxVolume)})
		if rr.sides != nil {
			w.instances[at].sides = *rr.sides
		}
	}
	return at
}

// cancel finds the item in the duplicate window. It ignores a bin_id, because
// each algorithm numbers its bins in its own way.
func (rr *recordReader) cancel(r *event.Record) {
	key := itemID{r.Tenant, r.ItemID}
	item, seen := rr.items[key]
	if !seen || item.cancelled || !rr.inWindow(item) {
		rr.refuse(event.UnknownItem, "item %q is not among those placed lately, or is cancelled already: check the tenant and the item_id", r.ItemID)
		return
	}
	in := &rr.workload.instances[item.instance]
	in.cancels = append(in.cancels, cancel{after: len(in.sizes), id: item.id})
	item.cancelled = true
	rr.items[key] = item
	rr.workload.cancels++
}
