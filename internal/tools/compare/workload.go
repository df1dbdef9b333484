package compare

import (
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
)

// A Workload is the items to compare algorithms on. The zero value is empty.
type Workload struct {
	streams  []*stream // none is empty
	rejected int64
	cancels  int
	commands int // other than cancels
	// offersVolumes is set if the first item of a file has a volume, needed or not.
	offersVolumes bool
}

// Items returns the number of items.
func (w *Workload) Items() int {
	items := 0
	for _, s := range w.streams {
		items += len(s.entries) - s.cancels
	}
	return items
}

func (w *Workload) someHaveVolumes() bool {
	return slices.ContainsFunc(w.streams, func(s *stream) bool { return s.container.MaxVolume != 0 })
}

func (w *Workload) allHaveVolumes() bool {
	return !slices.ContainsFunc(w.streams, func(s *stream) bool { return s.container.MaxVolume == 0 })
}

// commonLimits returns the capacity and the max_volume that all the streams have alike, and 0 for one in which they differ.
func (w *Workload) commonLimits() (capacity, maxVolume event.Quantity) {
	capacity, maxVolume = w.streams[0].container.Capacity, w.streams[0].container.MaxVolume
	for _, s := range w.streams {
		if s.container.Capacity != capacity {
			capacity = 0
		}
		if s.container.MaxVolume != maxVolume {
			maxVolume = 0
		}
	}
	return capacity, maxVolume
}

func (w *Workload) notes() (notes []string) {
	if w.commands > 0 {
		notes = append(notes, "Of the input's "+cli.Count(w.commands, "command")+", only a change of capacity or max_volume counts here.")
	}
	if w.cancels > 0 {
		notes = append(notes, "A cancel is refused if the item's bin has closed, or its pile needs it. The item then stays, and counts in that algorithm's lower bound.")
	}
	switch {
	case w.streams[0].container.Sides != nil:
		notes = append(notes, "The lower bound is by weight or by volume, whichever is more. The fill is the share of the bins' volume, the last bins' too.")
	case w.allHaveVolumes():
		notes = append(notes, "The lower bound and the fill are by weight or by volume, whichever is more.")
	case w.someHaveVolumes():
		notes = append(notes, "Left out vector: it needs a max_volume for every item, and some have none.")
	case w.offersVolumes:
		notes = append(notes, "The items have volumes, which count only under --max-volume. Give that to compare vector too.")
	}
	return notes
}
