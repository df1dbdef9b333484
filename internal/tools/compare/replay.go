package compare

import (
	"context"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/baseline"
)

// An outcome is what one algorithm made of an instance, or of several.
type outcome struct {
	bins           int // without those that cancels emptied
	mostOpen       int // at once, within one instance
	mostItems      int // in one bin
	refusedCancels int
	load           load // of the items that stayed in their bins
	binsByType     []int
}

func (o *outcome) add(other outcome) {
	o.bins, o.refusedCancels = o.bins+other.bins, o.refusedCancels+other.refusedCancels
	o.mostOpen, o.mostItems = max(o.mostOpen, other.mostOpen), max(o.mostItems, other.mostItems)
	o.load = load{o.load.bins + other.load.bins, o.load.lowerBound + other.load.lowerBound}
	if o.binsByType == nil {
		o.binsByType = make([]int, len(other.binsByType))
	}
	for i, n := range other.binsByType {
		o.binsByType[i] += n
	}
}

// A bin is what has been put into one, and not taken out.
type bin struct {
	weight, volume int64
	count          int
	closed         bool
	boxes          []placedBox // under 3d, in order of placement
}

type placedBox struct {
	item int
	space.Position
}

// A replay packs an instance as the service would: it closes bins by the same
// rules, and answers each cancel alike. Unlike the state machine, it also runs
// the baselines, and can do without max_items.
type replay struct {
	in       *instance
	settings *event.Settings
	packer   onlinePacker
	bins     []bin // by id, less 1
	open     int
	// These are kept only for an instance with cancels.
	binOf  []int64     // of each item, or 0 if it is in none
	holder map[int]int // for each id that has been resent, the item placed last
	outcome
}

// pack runs the algorithm of the settings, whose limits must be the instance's.
// A max_items of 0 is no limit. types may be nil.
func (in *instance) pack(ctx context.Context, settings event.Settings, types binTypes) (outcome, error) {
	r := replay{in: in, settings: &settings}
	run := r.runOnline
	if fromPaper(settings.Algorithm) {
		run = r.runPaperBaseline
	}
	if err := run(ctx); err != nil {
		return outcome{}, err
	}
	r.binsByType = make([]int, len(types))
	for i := range r.bins {
		if r.bins[i].count > 0 {
			r.outcome.bins++
			types.count(&r.bins[i], r.binsByType)
		}
	}
	r.load = in.load(func(item int) bool { return r.binOf != nil && r.binOf[item] == 0 })
	return r.outcome, nil
}

func (r *replay) runPaperBaseline(context.Context) error {
	capacity, sizes := r.in.shares()
	packing, err := baseline.Pack(r.settings.Algorithm, capacity, r.settings.Classes, sizes)
	r.bins, r.mostOpen = make([]bin, packing.Bins), packing.MostOpen
	for item, at := range packing.BinOf {
		r.addTo(&r.bins[at], item, 1)
	}
	return err
}

func (r *replay) runOnline(ctx context.Context) (err error) {
	if r.packer, err = newPacker(r.settings); err != nil {
		return err
	}
	cancels := r.in.cancels
	if len(cancels) > 0 {
		r.binOf, r.holder = make([]int64, len(r.in.sizes)), map[int]int{}
	}
	for item := range r.in.sizes {
		if item%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		r.place(item)
		for ; len(cancels) > 0 && cancels[0].after == item+1; cancels = cancels[1:] {
			if !r.cancel(r.holderOf(cancels[0].id)) {
				r.refusedCancels++
			}
		}
	}
	return nil
}

// holderOf returns the item that was placed last under an id.
func (r *replay) holderOf(id int) int { return max(r.holder[id], id) }

func (r *replay) place(item int) {
	if id := r.in.id(item); id != item {
		if r.binOf[r.holderOf(id)] != 0 {
			return // its cancel was refused, so the service rejects it as a duplicate
		}
		r.holder[id] = item
	}
	placed := r.packer.Place(r.in.item(item), int64(len(r.bins)+1))
	if placed.Evicted != 0 {
		r.markClosed(placed.Evicted)
	}
	if placed.New {
		r.bins, r.open = append(r.bins, bin{}), r.open+1
	}
	b := &r.bins[placed.Bin-1]
	r.addTo(b, item, 1)
	if placed.Position != nil {
		b.boxes = append(b.boxes, placedBox{item, *placed.Position})
	}
	if r.binOf != nil {
		r.binOf[item] = placed.Bin
	}
	r.mostOpen, r.mostItems = max(r.mostOpen, r.open), max(r.mostItems, b.count)
	if placed.Full || b.count == r.settings.MaxItems || r.packer.Room(placed.Bin, b.weight) <= int64(r.settings.MinRoom) {
		r.close(placed.Bin)
	}
}

// cancel takes an item out, unless its bin has closed or the pile needs it.
func (r *replay) cancel(item int) bool {
	id := r.binOf[item]
	b := &r.bins[id-1]
	index := slices.IndexFunc(b.boxes, func(box placedBox) bool { return box.item == item })
	if b.closed || !r.packer.Remove(id, index, r.in.item(item)) {
		return false
	}
	if index >= 0 {
		b.boxes = slices.Delete(b.boxes, index, index+1)
	}
	r.addTo(b, item, -1)
	if r.binOf[item] = 0; b.count == 0 {
		r.close(id)
	}
	return true
}

// addTo counts an item in a bin with the sign 1, and takes it out with -1.
func (r *replay) addTo(b *bin, item int, sign int64) {
	amounts := r.in.item(item)
	b.weight, b.volume, b.count = b.weight+sign*amounts.Size, b.volume+sign*amounts.Volume, b.count+int(sign)
}

func (r *replay) close(id int64) {
	r.packer.Close(id)
	r.markClosed(id)
}

func (r *replay) markClosed(id int64) { r.bins[id-1].closed, r.open = true, r.open-1 }
