package compare

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/state"
)

// Rejections is told of each row that is left out of a workload.
type Rejections func(line int, problem event.Problem)

// A recordReader sorts the items and cancels of one file into streams.
//
// A state machine answers each record, so the reader accepts just those that the service would.
// Whether a cancel comes too late depends on the algorithm, which is not yet known. So this
// machine's packer is a [shelf], from which every cancel succeeds while its item is in the duplicate window.
type recordReader struct {
	workload *Workload
	machine  *state.State
	reject   Rejections
	window   int

	line   int
	record event.Record // the one being answered
	group  string       // of the record

	streams   map[streamKey]*stream
	placed    int32                  // how many items have been accepted
	shelved   map[string][]shelved   // each tenant's items, by the id of their bin, less 1
	cancelled map[idInStream]shelved // the last item with the id
	inWindow  []shelfBin             // of the items in the duplicate window, oldest first
}

type shelfBin struct {
	tenant string
	id     int64
}

type streamKey struct {
	tenant, group       string
	capacity, maxVolume event.Quantity
}

type shelved struct {
	stream *stream
	id     int32 // of its entry
	serial int32 // how many items were accepted before it
}

type idInStream struct {
	stream *stream
	itemID string
}

// A shelf gives each item a bin of its own, and leaves it to the state machine to close the bin.
type shelf struct{ position *space.Position }

func newShelf(config algorithm.Config) (algorithm.Packer, error) {
	if config.Spatial {
		return &guest{chooser: shelf{&space.Position{Length: 1, Width: 1, Height: 1}}}, nil
	}
	return &guest{chooser: shelf{}}, nil
}

func (s shelf) Place(_ algorithm.Item, nextBin int64) algorithm.Placement {
	return algorithm.Placement{Bin: nextBin, New: true, Position: s.position}
}

func (shelf) Remove(int64, int, algorithm.Item) bool { return true }

func (shelf) Room(int64, int64) int64 { return math.MaxInt64 }

func (shelf) Close(int64) bool { return true }

// readRecords adds the records of a file. Of the input's settings, only those count that say what one bin holds.
func (in *Input) readRecords(ctx context.Context, w *Workload, file *itemfile.File, reject Rejections) error {
	given, defaults := &in.Defaults.Settings, state.Defaults{Settings: event.DefaultSettings(), DedupeWindow: in.Defaults.DedupeWindow}
	settings := &defaults.Settings
	settings.Capacity, settings.MaxVolume, settings.BinTypes = given.Capacity, given.MaxVolume, given.BinTypes
	if in.Spatial {
		settings.Algorithm, settings.MaxOpenBins, settings.Rotation = spatialName, spatialOpenBins, given.Rotation
		settings.Length, settings.Width, settings.Height = given.Length, given.Width, given.Height
	}
	machine, err := state.New(state.Config{Partitions: 1, Defaults: defaults, NewPacker: newShelf, AnyNumberOfItems: true})
	if err != nil {
		return err
	}
	reader := &recordReader{
		workload: w, machine: machine, reject: reject, window: defaults.DedupeWindow,
		streams: map[streamKey]*stream{}, shelved: map[string][]shelved{}, cancelled: map[idInStream]shelved{},
	}
	for row, err := range file.Records(ctx) {
		if err != nil {
			return err
		}
		reader.read(&row)
	}
	return nil
}

func (r *recordReader) read(row *itemfile.Record) {
	r.line = row.Line
	if row.Problem != nil {
		r.reject(r.line, *row.Problem)
		return
	}
	r.record = row.Record
	record := &r.record
	switch record.Kind {
	case event.KindItem:
		r.workload.offersVolumes = r.workload.offersVolumes || r.placed == 0 && record.HasVolume
		r.group, record.Group = record.Group, "" // so that no limit on groups with open bins applies
	case event.KindCancel:
		record.BinID = 0 // each algorithm numbers its bins in its own way
	case event.KindFlush, event.KindClose:
		r.workload.commands++
		return
	case event.KindConfigure:
		r.workload.commands++
		record.Changes = slices.DeleteFunc(record.Changes, isIgnored)
	case event.KindOrder:
		r.reject(r.line, *event.NewProblem(event.Invalid, "an order is planned as a whole, so no algorithm plays a part: give it to `stowage plan`"))
		return
	case event.KindUnknown, event.KindTick, event.KindDefaults: // the state machine rejects these
	}
	r.machine.ApplyRecord(record, r)
	r.closeBeyondWindow()
}

// closeBeyondWindow closes the bins whose items have left the duplicate window. An id in an
// open bin counts as used, so the shelf would otherwise keep every id from being used again.
func (r *recordReader) closeBeyondWindow() {
	for len(r.inWindow) > r.window {
		oldest := r.inWindow[0]
		r.inWindow = r.inWindow[1:]
		r.machine.ApplyRecord(&event.Record{Kind: event.KindClose, Tenant: oldest.tenant, BinID: oldest.id}, discard{})
	}
}

// discard is an output that drops everything, such as the rejection of a close whose bin a cancel has emptied.
type discard struct{}

func (discard) Emit(event.Event)              {}
func (discard) Forward(int32, *event.Message) {}

// isIgnored reports whether a change is sound, but of a setting that the comparison gives itself.
func isIgnored(change event.Change) bool {
	settings := event.DefaultSettings()
	if change.ToDefault {
		change.Text = settings.Get(change.Name)
	}
	return change.Name != "capacity" && change.Name != "max_volume" && settings.Set(change.Name, change.Text) == nil
}

// Emit takes the state machine's answer to a record.
func (r *recordReader) Emit(e event.Event) {
	switch e := e.(type) {
	case *event.Placement:
		r.addItem(e)
	case *event.Cancelled:
		item := r.shelved[e.Tenant][e.BinID-1]
		item.stream.entries = append(item.stream.entries, entry{id: item.id, cancel: true})
		item.stream.cancels++
		r.cancelled[idInStream{item.stream, strings.Clone(e.ItemID)}] = item
		r.workload.cancels++
	case *event.Rejected:
		r.reject(r.line, withoutBin(e))
	case *event.BinClosed, *event.Acknowledged, *event.OrderPacked:
	}
}

// Forward is never called, since the state machine has one partition.
func (*recordReader) Forward(int32, *event.Message) {}

// withoutBin returns a rejection's problem in words that name no bin and ask for no bin_id,
// since the shelf's bins would mean nothing to the user.
func withoutBin(e *event.Rejected) event.Problem {
	format, namesBin := map[event.Reason]string{
		event.Duplicate:   "item %q is already in a bin: give a new item a new id",
		event.UnknownItem: "item %q is not among those placed lately, or is cancelled already: check the tenant and the item_id",
		event.TooLate:     "item %q can no longer be taken out, since a change of capacity or max_volume has closed its bin, or it has left the duplicate window",
	}[e.Reason]
	if namesBin {
		return *event.NewProblem(e.Reason, format, e.ItemID)
	}
	return e.Problem()
}

func (r *recordReader) addItem(e *event.Placement) {
	item := shelved{stream: r.streamOf(e), id: r.placed, serial: r.placed}
	// An algorithm that refused the cancel must take the item for a duplicate, as the service would.
	earlier, wasCancelled := r.cancelled[idInStream{item.stream, e.ItemID}]
	if wasCancelled && int(r.placed-earlier.serial) <= r.window {
		item.id = earlier.id
	}
	added := entry{size: e.Size, volume: e.Volume, id: item.id}
	if e.BinSides != nil {
		added.box = new(r.record.Box)
	}
	item.stream.entries = append(item.stream.entries, added)
	r.shelved[e.Tenant] = append(r.shelved[e.Tenant], item)
	r.inWindow = append(r.inWindow, shelfBin{e.Tenant, e.BinID})
	r.placed++
}

func (r *recordReader) streamOf(e *event.Placement) *stream {
	key := streamKey{e.Tenant, r.group, e.Capacity, e.MaxVolume}
	found := r.streams[key]
	if found == nil {
		found = &stream{container: event.Container{Capacity: e.Capacity, MaxVolume: e.MaxVolume, Sides: e.BinSides}}
		key.group = strings.Clone(key.group) // the group points into the record
		r.streams[key] = found
		r.workload.streams = append(r.workload.streams, found)
	}
	return found
}
