package codec

import (
	"encoding/binary"
	"strings"

	"github.com/stowage/stowage/event"
)

// AppendSettings appends settings. Eight of them have fixed places. The name and text of each
// other one follow if it is not at its default, so a new setting needs no code here.
func AppendSettings(b []byte, s *event.Settings) []byte {
	b = AppendText(b, s.Algorithm)
	b = AppendNumbers(b, int64(s.Capacity), int64(s.Classes), int64(s.MaxOpenBins),
		int64(s.MaxItems), int64(s.MinRoom), int64(s.MaxAge), int64(s.MaxVolume))
	fixed := event.DefaultSettings()
	fixed.Algorithm, fixed.Capacity, fixed.Classes, fixed.MaxOpenBins = s.Algorithm, s.Capacity, s.Classes, s.MaxOpenBins
	fixed.MaxItems, fixed.MinRoom, fixed.MaxAge, fixed.MaxVolume = s.MaxItems, s.MinRoom, s.MaxAge, s.MaxVolume
	for _, change := range s.ChangesFrom(&fixed) {
		b = AppendText(b, change.Name)
		b = AppendText(b, change.Text)
	}
	return AppendText(b, "")
}

// Settings reads what AppendSettings wrote. It does not check that they go together.
func (r *Reader) Settings() event.Settings {
	s := r.FixedSettings()
	for name := r.Text(); name != ""; name = r.Text() {
		r.Fail(s.Set(name, strings.Clone(r.Text())))
	}
	return s
}

// FixedSettings reads the settings that have fixed places, and gives the others their defaults.
func (r *Reader) FixedSettings() event.Settings {
	s := event.DefaultSettings()
	s.Algorithm, s.Capacity, s.Classes, s.MaxOpenBins = strings.Clone(r.Text()), r.Quantity(), int(r.Index()), int(r.Index())
	s.MaxItems, s.MinRoom, s.MaxAge, s.MaxVolume = int(r.Index()), r.Quantity(), event.Duration(r.Time()), r.Quantity()
	return s
}

// AppendItem appends one line of a manifest, with its position if it has one.
func AppendItem(b []byte, item *event.BinItem) []byte {
	b = binary.AppendUvarint(AppendText(b, item.ItemID), uint64(item.Size))
	b = binary.AppendUvarint(b, uint64(item.Volume))
	if p := item.Position; p != nil {
		b = AppendNumbers(b, int64(p.X), int64(p.Y), int64(p.Z), int64(p.Length), int64(p.Width), int64(p.Height))
	}
	return b
}

// Item reads what AppendItem wrote. The tenant's algorithm tells whether it has a position.
func (r *Reader) Item(positioned bool) event.BinItem {
	item := event.BinItem{ItemID: r.Text(), Size: r.Quantity(), Volume: r.Quantity()}
	if positioned {
		item.Position = &event.Position{X: r.Quantity(), Y: r.Quantity(), Z: r.Quantity(), Length: r.Quantity(), Width: r.Quantity(), Height: r.Quantity()}
	}
	return item
}
